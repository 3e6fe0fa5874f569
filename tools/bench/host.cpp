// What the host adds to a command: Lua, the disk, and starting the program.
#include <fcntl.h>
#include <lauxlib.h>
#include <lua.h>
#include <unistd.h>

#include "bench.hpp"
#include "lua/interpreter.hpp"

namespace cardvm::bench {
namespace {

constexpr int lua_batch = 10'000;

/// Gives other bytes each time, as a card does: Lua would not make a string again that it already has.
int bare_call(lua_State* lua) {
    auto* answer = static_cast<std::array<std::uint64_t, 5>*>(lua_touserdata(lua, lua_upvalueindex(1)));
    ++answer->front();
    lua_pushlstring(lua, reinterpret_cast<const char*>(answer->data()), 34);
    return 1;
}

void run_lua_loop(State& state, std::string_view statement) {
    tools::CardOpener opener;
    const tools::CardRequest request{.source = "gscis"};
    tools::Interpreter interpreter{opener, request};
    interpreter.set_card(opener.open(request));
    std::array<std::uint64_t, 5> answer{};
    interpreter.protect([&](lua_State* lua) {
        lua_pushlightuserdata(lua, &answer);
        lua_pushcclosure(lua, bare_call, 1);
        lua_setglobal(lua, "call");
    });
    interpreter.run_text("card:send('00 A4 02 0C 02 DB00'):expect('90 00')", "setup");
    const std::string loop = message("for _ = 1, ", lua_batch, " do ", statement, " end");
    while (state.KeepRunningBatch(lua_batch)) {
        interpreter.run_text(loop, "loop");
    }
}

void write_to_image(State& state) {
    const std::string path = scratch_file("bench.card");
    Card{"gscis"}.save(path, true);
    Card card{path};
    card.transmit(hex("00 A4 02 0C 02 0001"));
    Bytes update = hex("00 D6 00 00 04 00000000");
    const auto write = [&] {
        ++update[5];
        check(card.transmit(update).status() == sw::ok, "UPDATE BINARY");
    };
    // The file of the baseline has its size already, so the write-ahead log gets its size too.
    for (int warming = 0; warming < 100; ++warming) {
        write();
    }
    while (state.KeepRunning()) {
        write();
    }
}

void write_to_file(State& state) {
    const int file = ::open(scratch_file("bench.bytes").c_str(), O_WRONLY | O_CREAT, S_IRUSR | S_IWUSR);
    std::uint32_t number = 0;
    const auto write = [&] {
        ++number;
        check(::pwrite(file, &number, sizeof number, 0) == sizeof number && ::fdatasync(file) == 0, "pwrite");
    };
    write();
    while (state.KeepRunning()) {
        write();
    }
    ::close(file);
}

void add_start(const std::string& name, const std::vector<std::string>& arguments, const std::string& output) {
    add("start/" + name, [arguments, output](State& state) {
        while (state.KeepRunning()) {
            check(run_program(arguments) == output, "the first response");
        }
    });
}

}  // namespace

void add_host_benchmarks() {
    add("lua/send", [](State& state) { run_lua_loop(state, "card:send('00 B0 00 00 20'):expect('90 00')"); });
    add("lua/call", [](State& state) { run_lua_loop(state, "call('00 B0 00 00 20')"); });
    add("write/image", write_to_image);
    add("write/file", write_to_file);
    add_start("empty", {BENCH_EMPTY_PROGRAM}, "");
    for (const std::string card : {"gscis", "multi"}) {
        add_start(card, {BENCH_PROGRAM, "apdu", "--card", card, "00A4040C06F043564D0501"}, "9000\n");
    }
}

}  // namespace cardvm::bench
