#include "personalisation.hpp"

#include <limits>

namespace cardvm::uicc {
namespace {

constexpr std::size_t iccid_size = 10;
constexpr std::size_t max_endpoints = 64;
constexpr std::size_t max_keys = 64;
constexpr std::size_t max_identifier_size = 32;
// RQ01_0330: a strong key has 128 bits or more.
constexpr std::size_t min_key_size = 16;
constexpr std::size_t max_key_size = 64;

// Endpoints and keys are stored as data objects: those of MANAGE SECURE CHANNEL, and these.
namespace stored {
constexpr Tag channel_required = 0xC0;
constexpr Tag application = 0xC1;
constexpr Tag counter_limit = 0xC2;
}  // namespace stored

constexpr std::string_view iccid_cell = "iccid";
constexpr std::string_view endpoints_cell = "endpoints";

Cell key_cell(Memory& memory, std::size_t index, std::string_view part) {
    return memory.cell(message("key/", index, "/", part));
}

ByteView stored_value(ByteView objects, Tag tag) {
    const auto value = TlvList{objects}.find(tag);
    if (!value) {
        throw ServiceError{Condition::memory_failure};
    }
    return *value;
}

Bytes aid_setting(const Config& setting) { return setting.bytes(Aid::min_size, Aid::max_size); }

std::vector<Config> list_setting(const Config& settings, std::string_view key, std::size_t max_items) {
    auto items = settings.items_or_empty(key);
    if (items.size() > max_items) {
        settings[key].fail(message("expected at most ", max_items, " ", key, "; found ", items.size()));
    }
    return items;
}

template <typename Number>
Bytes limit_setting(const Config& limits, std::string_view key) {
    constexpr Number most = std::numeric_limits<Number>::max();
    return big_endian<sizeof(Number)>(limits.number_or(key, most, 1, most));
}

Bytes encode_endpoint(const Config& settings) {
    const auto size = settings.number_or("container_size", max_container_size, min_container_size, max_container_size);
    Bytes objects = join(tlv(tag::uicc_aid, aid_setting(settings["aid"])), tlv(tag::container_size, low_byte(size)));
    if (settings.flag_or("channel_required", true)) {
        objects.append(tlv(stored::channel_required));
    }
    if (const auto application = settings.find("application")) {
        objects.append(tlv(stored::application, aid_setting(*application)));
    }
    return tlv(tag::endpoint, objects);
}

Endpoint decode_endpoint(ByteView objects) {
    const TlvList list{objects};
    const auto application = list.find(stored::application);
    return {.aid = Aid{stored_value(objects, tag::uicc_aid)},
            .container_size = stored_value(objects, tag::container_size)[0],
            .channel_required = list.find(stored::channel_required).has_value(),
            .application = application ? std::optional{Aid{*application}} : std::nullopt};
}

}  // namespace

PresharedKey::PresharedKey(Memory& memory, std::size_t index)
    : index_{index},
      attributes_{key_cell(memory, index, "attributes")},
      secret_{key_cell(memory, index, "secret")},
      master_sas_{key_cell(memory, index, "master_sas")} {}

void PresharedKey::install(Memory& memory, std::size_t index, const Config& settings) {
    const Config limits = settings.map_or_empty("limits");
    Bytes attributes =
        join(tlv(tag::terminal_id, settings["terminal_id"].bytes(1, max_identifier_size)),
             tlv(tag::terminal_application_id, settings["terminal_application_id"].bytes(1, max_identifier_size)),
             tlv(stored::counter_limit, Bytes::filled(2), limit_setting<std::uint16_t>(limits, "master_sas"),
                 limit_setting<std::uint32_t>(limits, "connection_sas"),
                 limit_setting<std::uint64_t>(limits, "transactions")));
    if (const auto endpoint = settings.find("endpoint")) {
        attributes.append(tlv(tag::uicc_aid, aid_setting(*endpoint)));
    }
    const PresharedKey key{memory, index};
    key.attributes_.write(attributes);
    key.secret_.write(settings["key"].bytes(min_key_size, max_key_size));
}

ByteView PresharedKey::attribute(Tag tag) const { return stored_value(attributes_.read(), tag); }
ByteView PresharedKey::terminal_id() const { return attribute(tag::terminal_id); }
ByteView PresharedKey::terminal_application_id() const { return attribute(tag::terminal_application_id); }
std::optional<ByteView> PresharedKey::endpoint() const { return TlvList{attributes_.read()}.find(tag::uicc_aid); }

CounterLimit PresharedKey::limit() const {
    const ByteView limit = attribute(stored::counter_limit);
    return {.master_sas = read_u16(limit, 2),
            .connection_sas = read_u32(limit, 4),
            .transactions = read_number(limit.sub(8, 8))};
}

void PresharedKey::count_master_sa() const { master_sas_.set(static_cast<std::uint16_t>(master_sas_.get() + 1)); }

void PresharedKey::describe(Description& description) const {
    Description& key = description.add(message("pre-shared key ", index_));
    key.fact("terminal", terminal_id()).fact("terminal application", terminal_application_id());
    if (const auto aid = endpoint()) {
        key.fact("endpoint", *aid);
    }
    key.fact("Master SAs made", master_sas_.get()).fact("counter limit", attribute(stored::counter_limit));
    if (exists()) {
        key.secret("key", secret());
    } else {
        key.fact("state", "deleted");
    }
}

Personalisation::Personalisation(Memory& memory) : iccid_{memory.cell(iccid_cell)} {
    for (const Tlv& endpoint : TlvList{memory.cell(endpoints_cell).read()}) {
        endpoints_.push_back(decode_endpoint(endpoint.value));
    }
    while (key_cell(memory, keys_.size(), "attributes").exists()) {
        keys_.emplace_back(memory, keys_.size());
    }
}

void Personalisation::install(Memory& memory, const Config& settings) {
    memory.cell(iccid_cell).write(settings["iccid"].bytes(iccid_size));

    Bytes endpoints;
    std::vector<Aid> aids;
    const auto listed = [&aids](const Config& aid) {
        return std::ranges::any_of(aids, [&](const Aid& other) { return other.view() == aid_setting(aid).view(); });
    };
    for (const Config& endpoint : list_setting(settings, "endpoints", max_endpoints)) {
        const Config aid = endpoint["aid"];
        if (listed(aid)) {
            aid.fail("an earlier endpoint has this AID");
        }
        aids.emplace_back(aid_setting(aid).view());
        endpoints.append(encode_endpoint(endpoint));
    }
    memory.cell(endpoints_cell).write(endpoints);

    std::size_t index = 0;
    for (const Config& key : list_setting(settings, "keys", max_keys)) {
        if (const auto endpoint = key.find("endpoint"); endpoint && !listed(*endpoint)) {
            endpoint->fail("no endpoint has this AID");
        }
        PresharedKey::install(memory, index++, key);
    }
}

const Endpoint* Personalisation::find_endpoint(ByteView aid) const {
    const auto found = std::ranges::find_if(endpoints_, [&](const Endpoint& each) { return each.aid.view() == aid; });
    return found == endpoints_.end() ? nullptr : &*found;
}

const PresharedKey* Personalisation::find_key(ByteView terminal_id, ByteView application_id,
                                              const Aid& endpoint) const {
    const auto found = std::ranges::find_if(keys_, [&](const PresharedKey& key) {
        return key.exists() && key.terminal_id() == terminal_id && key.terminal_application_id() == application_id &&
               key.endpoint().value_or(endpoint.view()) == endpoint.view();
    });
    return found == keys_.end() ? nullptr : &*found;
}

void Personalisation::describe(Description& description) const {
    for (const Endpoint& endpoint : endpoints_) {
        description.add(message("endpoint ", to_hex(endpoint.aid)))
            .fact("container size", endpoint.container_size)
            .fact("secure channel", endpoint.channel_required ? "required" : "optional")
            .fact("application", endpoint.application ? to_hex(*endpoint.application) : "Test Data");
    }
    for (const PresharedKey& key : keys_) {
        key.describe(description);
    }
}

}  // namespace cardvm::uicc
