#include "algorithms.hpp"

namespace cardvm::en726 {
namespace {

Bytes full_challenge(ByteView challenge) { return join(Bytes::filled(block_size - challenge.size()), challenge); }

Bytes padded_mac(const crypto::Key& key, ByteView data, ByteView chaining_value = {}) {
    return key.cbc_mac(crypto::pad(data, block_size), chaining_value);
}

}  // namespace

void RunningMac::add(ByteView part) {
    const Bytes data = join(unfinished_block_, part);
    const std::size_t whole_blocks = data.size() - data.size() % block_size;
    if (whole_blocks != 0) {
        chaining_value_ = key_.cbc_mac(data.view().first(whole_blocks), chaining_value_);
    }
    unfinished_block_ = Bytes{data.view().from(whole_blocks)};
}

Bytes RunningMac::finish() const { return padded_mac(key_, unfinished_block_, chaining_value_); }

Bytes Algorithm::cryptogram(ByteView challenge) const { return key_.encrypt_ecb(full_challenge(challenge)); }

Bytes Algorithm::mac(ByteView challenge, ByteView data) const {
    return padded_mac(key_, join(full_challenge(challenge), data));
}

RunningMac Algorithm::start_mac(ByteView challenge) const {
    RunningMac running{key_};
    running.add(full_challenge(challenge));
    return running;
}

Bytes Algorithm::diversify(ByteView data) const {
    Bytes key = padded_mac(key_, data);
    if (key_size_ == triple_des_key_size) {
        key.append(padded_mac(key_, exclusive_or(data, Bytes::filled(data.size(), 0xFF))));
    }
    return key;
}

Bytes Algorithm::encipher_key(ByteView key) const {
    return key_.encrypt_cbc(key.size() == triple_des_key_size ? Bytes{key} : crypto::pad(key, block_size));
}

}  // namespace cardvm::en726
