// A short SELECT or READ BINARY allocates nothing on the heap, once its applet has been constructed.
#include <cardvm/card.hpp>
#include <cstdio>
#include <cstdlib>

namespace {
std::size_t allocations = 0;
}

// Not inlined, or GCC takes this `free` for the wrong way to release what `new` gave.
[[gnu::noinline]] void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
    ++allocations;
    return std::malloc(size + 1);
}
[[gnu::noinline]] void* operator new(std::size_t size) { return operator new(size, std::nothrow); }
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

int main() {
    using namespace cardvm;
    int failures = 0;
    for (const Protocol protocol : {Protocol::t1, Protocol::t0}) {
        Card card{"gscis", {.protocol = protocol}};
        if (allocations == 0) {
            std::puts("allocations are not being counted");
            return EXIT_FAILURE;
        }
        for (const char* text : {"00A4040006 F043564D0501 00", "00A4030C02 3F00", "00A4000002 0001 00", "00B0000018",
                                 "00A4020C02 DB00", "00B0000000"}) {
            const Bytes command = hex(text);
            const std::size_t before = allocations;
            const Status status = card.exchange(command).status();
            if (allocations != before || status != sw::ok) {
                std::printf("%s gave %04X, with %zu allocations\n", text, status.word(), allocations - before);
                ++failures;
            }
        }
    }
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
