#include "runner/suite.hpp"

#include "lua/options.hpp"

namespace cardvm::tools {
namespace {

/// The declarations, which are the upvalue of each function that adds to them.
Suite::Declarations& declarations(lua_State* state) {
    auto& declared = *static_cast<Suite::Declarations*>(lua_touserdata(state, lua_upvalueindex(1)));
    if (declared.closed) {
        throw Error{"suites, tests and hooks are declared when the file loads, not inside a test"};
    }
    return declared;
}

int keep_function(lua_State* state, int index) {
    luaL_checktype(state, index, LUA_TFUNCTION);
    lua_pushvalue(state, index);
    return luaL_ref(state, LUA_REGISTRYINDEX);
}

TestOptions read_test_options(lua_State* state, const lua::OptionTable& table) {
    TestOptions options{
        .card = table.text("card"),
        .settings = table.settings("settings"),
        .protocol = table.protocol("protocol"),
        .applet = table.text("applet"),
        .standard = table.text("standard"),
        .skip = table.text("skip"),
        .safe = table.flag("safe"),
        .fresh = table.flag("fresh"),
    };
    if (options.card) {
        options.card = resolve_card(*options.card, lua::context(state).folder);
    }
    if (options.skip && options.skip->empty()) {
        throw Error{"a skip needs a reason"};
    }
    return options;
}

int declare_suite(lua_State* state) {
    Suite::Declarations& declared = declarations(state);
    if (!declared.name.empty()) {
        throw Error{"a file calls suite only once"};
    }
    const lua::OptionTable table{
        state, 1, {"name", "card", "settings", "protocol", "applet", "standard", "skip", "safe", "fresh"}};
    declared.options = read_test_options(state, table);
    declared.name = table.text("name").value_or("");
    if (declared.name.empty()) {
        throw Error{"a suite needs a name: suite { name = \"...\" }"};
    }
    return 0;
}

int declare_test(lua_State* state) {
    Suite::Declarations& declared = declarations(state);
    Test test{std::string{lua::check_text(state, 1)}, lua::outermost_caller(state), {}};
    luaL_argcheck(state, !test.name.empty(), 1, "a test needs a name");
    const int body = lua_isfunction(state, 2) || lua_gettop(state) < 2 ? 2 : 3;
    if (body == 3) {
        test.options = read_test_options(
            state, {state, 2, {"card", "settings", "protocol", "applet", "standard", "skip", "safe", "fresh"}});
    }
    luaL_argcheck(state, lua_gettop(state) <= body, body + 1, "the options come before the body");
    if (!lua_isnoneornil(state, body) || !(test.options.skip || declared.options.skip)) {
        test.body = keep_function(state, body);
    }
    declared.tests.push_back(std::move(test));
    return 0;
}

template <std::vector<int> Suite::Declarations::*hooks>
int declare_hook(lua_State* state) {
    (declarations(state).*hooks).push_back(keep_function(state, 1));
    return 0;
}

int skip_test(lua_State* state) {
    const std::string reason{lua::check_text(state, 1)};
    luaL_argcheck(state, !reason.empty(), 1, "a skip needs a reason");
    lua::context(state).activity.skipped = reason;
    throw Error{"skip ends a running test; elsewhere, use the option 'skip'"};
}

int refuse_exit(lua_State* /*state*/) { throw Error{"a suite cannot call os.exit"}; }

void open_suite(lua_State* state, Suite::Declarations& declared) {
    for (const luaL_Reg& function : lua::Functions{
             {"suite", lua::guarded<declare_suite>},
             {"test", lua::guarded<declare_test>},
             {"before_each", lua::guarded<declare_hook<&Suite::Declarations::before_each>>},
             {"after_each", lua::guarded<declare_hook<&Suite::Declarations::after_each>>},
         }) {
        lua_pushlightuserdata(state, &declared);
        lua_pushcclosure(state, function.func, 1);
        lua_setglobal(state, function.name);
    }
    lua::define_globals(state, {{"skip", lua::guarded<skip_test>}});
    lua::define_library(state, LUA_OSLIBNAME, {{"exit", lua::guarded<refuse_exit>}});
}

}  // namespace

Suite::Suite(const std::filesystem::path& file, CardOpener& opener, const CardRequest& request, const Limits& limits)
    : limits_{limits}, interpreter_{opener, request} {
    interpreter_.protect([this](lua_State* state) { open_suite(state, declared_); });
    interpreter_.begin_activity(limits_);
    interpreter_.run_file(file);
    interpreter_.context().limiter.stop();
    loaded_size_ = interpreter_.context().limiter.used();
    declared_.closed = true;

    if (declared_.tests.empty()) {
        throw Error{message(file.string(), ": it holds no tests. If it is a helper, start its name with _")};
    }
    if (declared_.name.empty()) {
        throw Error{message(file.string(), ": it has tests, but does not call suite { name = \"...\" }")};
    }
    for (Test& test : declared_.tests) {
        inherit_options(test);
    }
}

void Suite::inherit_options(Test& test) const {
    const TestOptions& suite = declared_.options;
    TestOptions& own = test.options;
    const auto inherit = [&](auto option) {
        if (!(own.*option)) {
            own.*option = suite.*option;
        }
    };
    const bool other_card = own.card && *own.card != suite.card.value_or(std::string{default_card});
    test.needs_own_card = other_card || own.settings;
    if (!other_card) {
        if (own.settings && suite.settings) {
            own.settings = Settings{suite.settings->config.merged_with(own.settings->config),
                                    suite.settings->fingerprint + own.settings->fingerprint};
        }
        inherit(&TestOptions::settings);
    }
    inherit(&TestOptions::card);
    inherit(&TestOptions::protocol);
    inherit(&TestOptions::applet);
    inherit(&TestOptions::standard);
    inherit(&TestOptions::skip);
    inherit(&TestOptions::safe);
    inherit(&TestOptions::fresh);
}

Verdict Suite::run(const Test& test, std::shared_ptr<Connection> card) {
    lua::Context& context = interpreter_.context();
    interpreter_.begin_activity(limits_);
    std::optional<std::string> error;
    try {
        error = run_with_hooks(test.body.value_or(LUA_NOREF), std::move(card));
    } catch (const ScriptError& limit) {
        error = limit.what();
    }
    const bool hoards = context.limiter.used() > loaded_size_ + (limits_.mebibytes << 20U);
    const bool spoils = hoards || context.limiter.exceeded() || context.activity.loaded_module;
    interpreter_.end_activity();

    if (const auto& failure = error ? error : context.activity.tearing) {
        return {Outcome::failed, *failure, spoils};
    }
    if (const auto& reason = context.activity.skipped) {
        return {Outcome::skipped, *reason, spoils};
    }
    return {Outcome::passed, "", spoils};
}

std::optional<std::string> Suite::run_with_hooks(int body, std::shared_ptr<Connection> card) {
    std::optional<std::string> first_error;
    interpreter_.protect([&](lua_State* state) {
        lua::Context& context = lua::context(state);
        lua::push_card(state, std::move(card));
        const auto going = [&] { return !first_error && !context.activity.skipped; };
        const auto call = [&](int function) {
            const bool counts = going();
            lua_rawgeti(state, LUA_REGISTRYINDEX, function);
            lua_pushvalue(state, 1);
            const auto error = lua::try_call(state, 1);
            if (error && context.limiter.exceeded()) {
                lua::raise_again(state, *error);
            }
            if (counts && !context.activity.skipped) {
                first_error = error;
            }
        };

        for (const int hook : declared_.before_each) {
            if (going()) {
                call(hook);
            }
        }
        context.activity.checks = 0;
        if (going()) {
            call(body);
        }
        if (going() && context.activity.checks == 0) {
            first_error = "the test checks nothing: call expect, expect_data, expect_equal, expect_error or assert";
        }
        std::ranges::for_each(declared_.after_each, call);
    });
    return first_error;
}

}  // namespace cardvm::tools
