#include "card_data.hpp"

namespace cardvm::card_manager {
namespace {

/// An object identifier under GlobalPlatform's own, 1.2.840.114283.
Bytes globalplatform_oid(const Bytes& arcs) {
    return tlv(tag::object_identifier, Bytes{0x2A, 0x86, 0x48, 0x86, 0xFC, 0x6B}, arcs);
}

}  // namespace

void CardData::install(const Config& settings) const {
    constexpr std::size_t cplc_size = 42;
    constexpr std::size_t diversification_size = 10;
    constexpr std::size_t max_number_size = 32;

    const auto fixed = [&](Tag object, std::string_view key, std::size_t size) {
        const std::optional<Config> setting = settings.find(key);
        return tlv(object, setting ? setting->bytes(size) : Bytes::filled(size));
    };
    const auto if_given = [&](Tag object, std::string_view key) {
        const std::optional<Config> setting = settings.find(key);
        return setting ? tlv(object, setting->bytes(1, max_number_size)) : Bytes{};
    };
    cell_.write(join(fixed(tag::cplc, "cplc", cplc_size),
                     fixed(tag::diversification_data, "diversification_data", diversification_size),
                     if_given(tag::issuer_number, "iin"), if_given(tag::card_image_number, "cin")));
}

Bytes CardData::get(Tag wanted) const {
    switch (wanted) {
        case tag::card_data: return recognition_data();
        case tag::key_information: return key_information();
        case tag::sequence_counter: return sequence_counter();
        default: break;
    }
    return Bytes{or_refuse(TlvList{cell_.read()}.find(wanted), sw::reference_not_found)};
}

/// Appendix H. Tools take the first protocol for that of the default keys.
Bytes CardData::recognition_data() const {
    constexpr Byte recognition_arc = 1;
    constexpr Byte management_arc = 2;
    constexpr Byte identification_arc = 3;
    constexpr Byte protocol_arc = 4;

    Bytes data = join(globalplatform_oid({recognition_arc}),
                      tlv(tag::management_version, globalplatform_oid({management_arc, 2, 3})),
                      tlv(tag::identification_scheme, globalplatform_oid({identification_arc})));
    std::vector<std::pair<Scp, Byte>> listed;
    for (const KeySet& set : keys_.all()) {
        if (std::ranges::find(listed, std::pair{set.protocol, set.options}) == listed.end()) {
            listed.emplace_back(set.protocol, set.options);
            data.append(tlv(tag::secure_channel_protocol,
                            globalplatform_oid({protocol_arc, static_cast<Byte>(set.protocol), set.options})));
        }
    }
    return tlv(tag::recognition_data, data);
}

Bytes CardData::key_information() const {
    Bytes information;
    for (const KeySet& set : keys_.all()) {
        Byte identifier = 0;
        for (const Bytes& key : set.keys) {
            information.append(tlv(tag::key_information_data, ++identifier, set.version,
                                   static_cast<Byte>(set.key_type()), low_byte(key.size())));
        }
    }
    return information;
}

Bytes CardData::sequence_counter() const {
    const std::vector<KeySet> sets = keys_.all();
    const auto counting = std::ranges::find_if(sets, &KeySet::has_counter);
    require(counting != sets.end(), sw::reference_not_found);
    return counting->counter_bytes();
}

}  // namespace cardvm::card_manager
