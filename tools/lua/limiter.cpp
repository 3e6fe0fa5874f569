#include "lua/limiter.hpp"

#include <cardvm/error.hpp>
#include <cstdlib>

namespace cardvm::tools {

std::string Limits::time_exceeded() const {
    return message("it ran for more than ", time.count(), " s, the limit that --time-limit sets");
}

std::string Limits::memory_exceeded() const {
    return message("it needed more than ", mebibytes, " MiB, the limit that --memory-limit sets");
}

void* Limiter::allocate(void* self, void* block, std::size_t old_size, std::size_t new_size) {
    auto& limiter = *static_cast<Limiter*>(self);
    const std::size_t held = block == nullptr ? 0 : old_size;
    if (new_size == 0) {
        std::free(block);
        limiter.used_ -= held;
        return nullptr;
    }
    if (new_size > held && !limiter.allows(new_size - held)) {
        return nullptr;
    }
    void* moved = block == nullptr ? std::malloc(new_size) : std::realloc(block, new_size);
    if (moved != nullptr) {
        limiter.used_ += new_size - held;
    }
    return moved;
}

// After a refusal Lua collects its garbage and asks for the same again. Any other sequel means that it gave up.
bool Limiter::allows(std::size_t growth) {
    const bool fits = growth <= ceiling_ - used_;
    if (refused_ != 0 && !(fits && growth == refused_)) {
        out_of_memory_ = true;
    }
    refused_ = fits ? 0 : growth;
    return fits;
}

void Limiter::charge(std::size_t size) {
    if (size > ceiling_ - used_) {
        out_of_memory_ = true;
    } else {
        ceiling_ -= size;
    }
}

void Limiter::start(const Limits& limits) {
    limits_ = limits;
    deadline_ = std::chrono::steady_clock::now() + limits.time;
    ceiling_ = used_ + (limits.mebibytes << 20U);
    refused_ = 0;
    out_of_memory_ = false;
    exceeded_.reset();
}

void Limiter::stop() {
    limits_.reset();
    exceeded_.reset();
    ceiling_ = SIZE_MAX;
}

const std::optional<std::string>& Limiter::exceeded() {
    if (limits_ && !exceeded_) {
        if (out_of_memory_ || refused_ != 0) {
            exceeded_ = limits_->memory_exceeded();
        } else if (std::chrono::steady_clock::now() > deadline_) {
            exceeded_ = limits_->time_exceeded();
        }
    }
    return exceeded_;
}

}  // namespace cardvm::tools
