suite { name = "Joining Bytes while the collector runs", card = "starcos" }

local function descend(depth) return depth > 0 and 1 + descend(depth - 1) or 0 end

-- The descent grows an ordinary stack, which the collector then shrinks in the middle of a join.
local function join_often()
  local byte = hex "01"
  for _ = 1, 40 do
    descend(300)
    for _ = 1, 2000 do assert(#(byte .. byte .. byte .. byte) == 4) end
  end
end

test("on the main thread", join_often)
test("in a coroutine", function() assert(coroutine.resume(coroutine.create(join_often))) end)
test("in a wrapped coroutine", function() coroutine.wrap(join_often)() end)
