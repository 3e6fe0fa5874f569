// `crypto`: the primitives with which a script plays the terminal's side.
#include "lua/binding.hpp"

namespace cardvm::tools::lua {
namespace {

using crypto::Key;

constexpr std::size_t des_block_size = 8;
/// About what Botan holds for a key and its modes.
constexpr std::size_t key_weight = 1024;

template <crypto::Cipher cipher>
int crypto_key(lua_State* state) {
    push_object(state, Type::key, Key{cipher, check_bytes(state, 1)}, key_weight);
    return 1;
}

template <Bytes (Key::*operation)(ByteView) const>
int key_apply(lua_State* state) {
    const Key& key = check_object<Key>(state, 1, Type::key);
    return push_bytes(state, (key.*operation)(check_bytes(state, 2)));
}

template <Bytes (Key::*operation)(ByteView, ByteView) const>
int key_apply_with_iv(lua_State* state) {
    const Key& key = check_object<Key>(state, 1, Type::key);
    return push_bytes(state, (key.*operation)(check_bytes(state, 2), optional_bytes(state, 3)));
}

std::size_t check_block_size(lua_State* state) { return number_or(state, 2, des_block_size, "the block size", 1, 256); }

int crypto_pad(lua_State* state) {
    constexpr std::array methods{crypto::Padding::method1, crypto::Padding::method2, crypto::Padding::method3};
    const crypto::Padding method = methods.at(number_or(state, 3, 2, "the padding method", 1, methods.size()) - 1);
    return push_bytes(state, crypto::pad(check_bytes(state, 1), check_block_size(state), method));
}

int crypto_unpad(lua_State* state) {
    const Bytes padded_data = check_bytes(state, 1);
    const auto data = crypto::unpad(padded_data, check_block_size(state));
    return data ? push_bytes(state, *data) : push_nil(state);
}

template <crypto::Hash hash>
int crypto_digest(lua_State* state) {
    return push_bytes(state, crypto::digest(hash, check_bytes(state, 1)));
}

template <crypto::Hash hash>
int crypto_hmac(lua_State* state) {
    return push_bytes(state, crypto::hmac(hash, check_bytes(state, 1), check_bytes(state, 2)));
}

int crypto_crc16(lua_State* state) { return push_bytes(state, big_endian<2>(crypto::crc16(check_bytes(state, 1)))); }
int crypto_crc32(lua_State* state) { return push_bytes(state, big_endian<4>(crypto::crc32(check_bytes(state, 1)))); }

int crypto_rsa_sign(lua_State* state) {
    return push_bytes(state, crypto::RsaPrivateKey{check_bytes(state, 1)}.sign(check_bytes(state, 2)));
}

int crypto_rsa_verify(lua_State* state) {
    return push_flag(state, crypto::rsa_verify(check_bytes(state, 1), check_bytes(state, 2), check_bytes(state, 3)));
}

int crypto_random(lua_State* state) {
    return push_bytes(state, context(state).random.bytes(check_number(state, 1, "the size", 0, max_bytes_size)));
}

}  // namespace

void open_crypto(lua_State* state) {
    define_type(state, Type::key, {{"__gc", destroy<Key, Type::key>}});
    add_methods(state, Type::key,
                {
                    {"encrypt_ecb", guarded<key_apply<&Key::encrypt_ecb>>},
                    {"decrypt_ecb", guarded<key_apply<&Key::decrypt_ecb>>},
                    {"encrypt_cbc", guarded<key_apply_with_iv<&Key::encrypt_cbc>>},
                    {"decrypt_cbc", guarded<key_apply_with_iv<&Key::decrypt_cbc>>},
                    {"cbc_mac", guarded<key_apply_with_iv<&Key::cbc_mac>>},
                    {"retail_mac", guarded<key_apply_with_iv<&Key::retail_mac>>},
                    {"cmac", guarded<key_apply<&Key::cmac>>},
                });
    define_library(state, "crypto",
                   {
                       {"des", guarded<crypto_key<crypto::Cipher::des>>},
                       {"aes", guarded<crypto_key<crypto::Cipher::aes>>},
                       {"pad", guarded<crypto_pad>},
                       {"unpad", guarded<crypto_unpad>},
                       {"sha1", guarded<crypto_digest<crypto::Hash::sha1>>},
                       {"sha256", guarded<crypto_digest<crypto::Hash::sha256>>},
                       {"hmac_sha1", guarded<crypto_hmac<crypto::Hash::sha1>>},
                       {"hmac_sha256", guarded<crypto_hmac<crypto::Hash::sha256>>},
                       {"crc16", guarded<crypto_crc16>},
                       {"crc32", guarded<crypto_crc32>},
                       {"rsa_sign", guarded<crypto_rsa_sign>},
                       {"rsa_verify", guarded<crypto_rsa_verify>},
                       {"random", guarded<crypto_random>},
                   });
}

}  // namespace cardvm::tools::lua
