// Bounds the time and the memory that Lua code may take.
#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string>

namespace cardvm::tools {

struct Limits {
    std::chrono::seconds time{60};
    /// How far the interpreter's memory may grow.
    std::size_t mebibytes = 256;

    [[nodiscard]] std::string time_exceeded() const;
    [[nodiscard]] std::string memory_exceeded() const;
};

class Limiter {
public:
    /// A `lua_Alloc` whose `self` is a Limiter.
    static void* allocate(void* self, void* block, std::size_t old_size, std::size_t new_size);

    /// Counts from now.
    void start(const Limits& limits);
    void stop();
    /// Why the code must end, if it must. Once given, it stays until `stop`: `pcall` cannot swallow it.
    [[nodiscard]] const std::optional<std::string>& exceeded();
    /// Counts memory that the code makes a card hold, outside the interpreter.
    void charge(std::size_t size);
    /// The bytes that the interpreter holds.
    [[nodiscard]] std::size_t used() const { return used_; }

private:
    bool allows(std::size_t growth);

    std::optional<Limits> limits_;
    std::chrono::steady_clock::time_point deadline_;
    std::size_t used_ = 0;
    std::size_t ceiling_ = SIZE_MAX;
    /// The growth that was refused and has not been granted since.
    std::size_t refused_ = 0;
    bool out_of_memory_ = false;
    std::optional<std::string> exceeded_;
};

}  // namespace cardvm::tools
