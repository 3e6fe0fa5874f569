#include "key_store.hpp"

#include "fields.hpp"

namespace cardvm::card_manager {
namespace {

constexpr std::array<std::string_view, KeySet::key_count> key_names{"enc", "mac", "dek"};

Byte read_options(const Config& setting, Scp protocol) {
    if (protocol == Scp::scp02) {
        return setting.choice<Byte>({{"15", 0x15}, {"55", 0x55}});
    }
    return setting.choice<Byte>({{"00", 0x00}, {"10", 0x10}, {"20", 0x20}, {"30", 0x30}, {"60", 0x60}, {"70", 0x70}});
}

void read_keys(const Config& setting, KeySet& set) {
    const std::optional<Config> common = setting.find("key");
    for (std::size_t index = 0; index < KeySet::key_count; ++index) {
        const std::string_view name = key_names.at(index);
        const Config source = common && !setting.find(name) ? *common : setting[name];
        const Bytes key = source.bytes();
        if (!KeySet::key_fits(set.protocol, key)) {
            source.fail(message("expected a key of ", set.protocol == Scp::scp02 ? "16" : "16, 24 or 32",
                                " bytes; found ", key.size()));
        }
        set.keys.at(index) = key;
        if (key.size() != set.enc().size()) {
            source.fail(
                message("expected ", set.enc().size(), " bytes, as in the set's first key; found ", key.size()));
        }
    }
}

KeySet read_key_set(const Config& setting) {
    KeySet set;
    set.version = setting["version"].byte();
    set.protocol = setting["protocol"].choice<Scp>({{"scp02", Scp::scp02}, {"scp03", Scp::scp03}});
    const std::optional<Config> options = setting.find("i");
    set.options = options ? read_options(*options, set.protocol) : KeySet::default_options(set.protocol);
    set.random_challenge = setting.flag_or("random_challenge", false);
    set.counter = static_cast<std::uint32_t>(setting.number_or("sequence_counter", 0, 0, set.max_counter()));
    read_keys(setting, set);
    return set;
}

auto with_version(std::vector<KeySet>& sets, Byte version) {
    return std::ranges::find(sets, version, &KeySet::version);
}

}  // namespace

Byte KeySet::default_options(Scp protocol) { return protocol == Scp::scp02 ? 0x15 : 0x60; }

bool KeySet::key_fits(Scp protocol, ByteView key) {
    constexpr std::size_t two_key_des = 16;
    return protocol == Scp::scp02 ? key.size() == two_key_des : crypto::Key::fits(crypto::Cipher::aes, key);
}

bool KeySet::announces_derived_challenge() const {
    constexpr Byte scp02_bit = 0x40;
    constexpr Byte scp03_bit = 0x10;
    return (options & (protocol == Scp::scp02 ? scp02_bit : scp03_bit)) != 0;
}

void KeyStore::install(const Config& key_sets) const {
    const std::vector<Config> items = key_sets.items();
    if (items.empty() || items.size() > max_sets) {
        key_sets.fail(message("expected 1 to ", max_sets, " key sets; found ", items.size()));
    }
    std::vector<KeySet> sets;
    for (const Config& item : items) {
        const KeySet set = read_key_set(item);
        if (with_version(sets, set.version) != sets.end()) {
            item.fail(message("key version ", item["version"].text(), " is given twice"));
        }
        sets.push_back(set);
    }
    store(sets);
}

std::vector<KeySet> KeyStore::all() const {
    std::vector<KeySet> sets;
    for (Fields fields{cell_.read()}; !fields.at_end();) {
        KeySet& set = sets.emplace_back();
        set.version = fields.byte();
        set.protocol = Scp{fields.byte()};
        set.options = fields.byte();
        set.random_challenge = fields.byte() != 0;
        set.counter = static_cast<std::uint32_t>(read_number(fields.next()));
        for (Bytes& key : set.keys) {
            key = Bytes{fields.next()};
        }
    }
    return sets;
}

void KeyStore::store(const std::vector<KeySet>& sets) const {
    const auto field = [](ByteView value) { return join(low_byte(value.size()), value); };
    Bytes encoded;
    for (const KeySet& set : sets) {
        encoded.append(join(set.version, static_cast<Byte>(set.protocol), set.options, low_byte(set.random_challenge),
                            field(set.counter_bytes()), field(set.enc()), field(set.mac()), field(set.dek())));
    }
    cell_.write(encoded);
}

std::optional<KeySet> KeyStore::find(Byte version) const {
    std::vector<KeySet> sets = all();
    const auto found = with_version(sets, version);
    return found == sets.end() ? std::nullopt : std::optional{*found};
}

void KeyStore::add(const KeySet& set) const {
    std::vector<KeySet> sets = all();
    require(with_version(sets, set.version) == sets.end(), sw::wrong_data);

    if (const auto initial = with_version(sets, KeySet::initial_version); initial != sets.end()) {
        *initial = set;
    } else {
        require(sets.size() < max_sets, sw::not_enough_memory);
        sets.push_back(set);
    }
    store(sets);
}

void KeyStore::replace(Byte version, const KeySet& set) const {
    std::vector<KeySet> sets = all();
    const auto old = with_version(sets, version);
    require(old != sets.end(), sw::reference_not_found);
    require(set.version == version || with_version(sets, set.version) == sets.end(), sw::wrong_data);

    *old = set;
    store(sets);
}

void KeyStore::remove(Byte version) const {
    std::vector<KeySet> sets = all();
    const auto old = with_version(sets, version);
    require(old != sets.end(), sw::reference_not_found);
    // Without a key set nobody could manage the card again.
    require(sets.size() > 1, sw::conditions_not_satisfied);

    sets.erase(old);
    store(sets);
}

void KeyStore::describe(Description& description) const {
    for (const KeySet& set : all()) {
        Description& node = description.add("key set " + to_hex(Bytes{set.version}));
        node.fact("protocol", set.protocol == Scp::scp02 ? "SCP02" : "SCP03").fact("i", Bytes{set.options});
        if (set.has_counter()) {
            node.fact("sequence counter", set.counter);
        }
        for (std::size_t index = 0; index < KeySet::key_count; ++index) {
            node.secret(std::string{key_names.at(index)}, set.keys.at(index));
        }
    }
}

}  // namespace cardvm::card_manager
