// fuzzer --target=NAME [libFuzzer's options]: the entry points that libFuzzer calls.
#include <cstdio>

#include "mutator.hpp"
#include "target.hpp"

namespace {

using namespace cardvm;
using namespace cardvm::fuzz;

const Target* chosen = nullptr;

/// Gives 0, which makes libFuzzer try again, if it does not fit.
std::size_t write_session(const Session& session, Byte* output, std::size_t max_size) {
    const std::string text = session.text();
    if (text.size() > max_size) {
        return 0;
    }
    std::ranges::copy(text, output);
    return text.size();
}

}  // namespace

// NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer declares it
extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
    constexpr std::string_view option = "--target=";
    std::string_view name;
    for (const std::string_view argument : std::span{*argv, *argv + *argc}) {
        name = argument.starts_with(option) ? argument.substr(option.size()) : name;
    }
    try {
        chosen = &find_target(name);
    } catch (const Error& error) {
        std::fputs(message("--target: ", error.what(), "\n").c_str(), stderr);
        std::exit(2);
    }
    std::ignore = catalog();
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const Byte* data, std::size_t size) {
    chosen->run({data, size});
    return 0;
}

extern "C" std::size_t LLVMFuzzerCustomMutator(Byte* data, std::size_t size, std::size_t max_size, unsigned seed) {
    if (chosen->shape == Shape::bytes) {
        return LLVMFuzzerMutate(data, size, max_size);
    }
    Session session = Session::parse(as_text({data, size}));
    Mutator mutator{seed};
    if (chosen->shape == Shape::damaged_session) {
        mutator.damage(session);
    } else {
        mutator.mutate(session);
    }
    return write_session(session, data, max_size);
}

extern "C" std::size_t LLVMFuzzerCustomCrossOver(const Byte* first, std::size_t first_size, const Byte* second,
                                                 std::size_t second_size, Byte* output, std::size_t max_size,
                                                 unsigned seed) {
    Mutator mutator{seed};
    if (chosen->shape == Shape::bytes) {
        const Bytes spliced = mutator.splice({first, first_size}, {second, second_size});
        return static_cast<std::size_t>(std::ranges::copy(spliced.view().at_most(max_size), output).out - output);
    }
    Session session = Session::parse(as_text({first, first_size}));
    mutator.borrow_steps(session, Session::parse(as_text({second, second_size})));
    return write_session(session, output, max_size);
}
