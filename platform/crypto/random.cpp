#include <botan/system_rng.h>

#include <cardvm/crypto.hpp>

namespace cardvm {

void Random::script(ByteView bytes) { script_.insert(script_.end(), bytes.begin(), bytes.end()); }

Bytes Random::bytes(std::size_t count) {
    Bytes result{ByteView{script_}.at_most(count)};
    const std::size_t scripted = result.size();
    script_.erase(script_.begin(), script_.begin() + static_cast<std::ptrdiff_t>(scripted));

    // Recorded sessions depend on this sequence: each draw takes whole blocks of SHA-256(seed || block number).
    while (seed_ && result.size() < count) {
        result.append(
            crypto::digest(crypto::Hash::sha256, join(big_endian<8>(*seed_), big_endian<8>(blocks_drawn_++))));
    }
    result.resize(count);
    if (!seed_ && scripted < count) {
        Botan::system_rng().randomize(result.data() + scripted, count - scripted);
    }
    return result;
}

}  // namespace cardvm
