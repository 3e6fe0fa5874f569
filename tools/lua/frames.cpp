// Lua's access to the frames under a simulated card's commands.
#include "lua/binding.hpp"
#include "transport/framing/framed_link.hpp"

namespace cardvm::tools::lua {
namespace {

int card_send_frame(lua_State* state) {
    const auto card = check_card(state, 1);
    const Bytes frame = join_arguments(state, 2);
    const Bytes answer = card->framing().send_frame(frame);
    card->note(message("the raw frame ", to_hex(frame), " gets ", answer.empty() ? "no answer" : to_hex(answer)));
    return answer.empty() ? push_nil(state) : push_bytes(state, answer);
}

int card_raw_reset(lua_State* state) {
    const auto card = check_card(state, 1);
    const Bytes answer = card->framing().raw_reset();
    card->note("the card is reset, and its protocol is left to raw frames");
    return push_bytes(state, answer);
}

template <transport::Fate fate>
int card_spoil_frame(lua_State* state) {
    const auto card = check_card(state, 1);
    const std::uint64_t nth = number_or(state, 2, 1, "the frame's number", 1);
    card->framing().arm(fate, nth, number_or(state, 3, 0, "the bit", 0));
    card->note(message("frame ", nth, " from now will be ", to_string(fate)));
    return 0;
}

int card_delay_answer(lua_State* state) {
    const auto card = check_card(state, 1);
    const std::uint64_t nth = number_or(state, 2, 1, "the command's number", 1);
    card->framing().slow_down(nth);
    card->note(message("the card will ask for more time for command ", nth, " from now"));
    return 0;
}

int card_frames(lua_State* state) {
    const auto card = check_card(state, 1);
    // A copy, as a finaliser may use the card while the table is made.
    const std::vector<transport::Transmission> frames = card->framing().frames();
    const auto set = [state](const char* name, int /*pushed*/) { lua_setfield(state, -2, name); };
    lua_newtable(state);
    lua_Integer count = 0;
    for (const auto& [sender, frame, fate] : frames) {
        lua_newtable(state);
        set("sender", push_text(state, to_string(sender)));
        set("bytes", push_bytes(state, frame.bytes));
        set("name", push_text(state, frame.name));
        set("fate", push_text(state, to_string(fate)));
        lua_rawseti(state, -2, ++count);
    }
    return 1;
}

}  // namespace

void open_frames(lua_State* state) {
    add_methods(state, Type::card,
                {
                    {"send_frame", guarded<card_send_frame>},
                    {"raw_reset", guarded<card_raw_reset>},
                    {"corrupt_frame", guarded<card_spoil_frame<transport::Fate::corrupted>>},
                    {"drop_frame", guarded<card_spoil_frame<transport::Fate::dropped>>},
                    {"delay_answer", guarded<card_delay_answer>},
                    {"frames", guarded<card_frames>},
                });
}

}  // namespace cardvm::tools::lua
