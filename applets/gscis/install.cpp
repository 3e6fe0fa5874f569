// From a profile's settings to PINs, keys and files. docs/applets/gscis.md gives the settings.
#include "credentials.hpp"
#include "file_attributes.hpp"
#include "gscis.hpp"

namespace cardvm::gscis {
namespace {

constexpr unsigned default_tries = 3;
constexpr unsigned max_tries = 15;
constexpr std::size_t max_pin_size = 16;
/// READ BINARY has 15 bits of offset.
constexpr std::size_t max_file_size = 0x8000;
constexpr std::size_t max_record_size = 255;

Reference read_reference(const Config& setting) {
    const Byte number = low_byte(setting.number(0, UINT8_MAX));
    if (!is_reference(number)) {
        setting.fail(message("expected a reference from 0 to 31 or from 128 to 159, found ", number));
    }
    return Reference{number};
}

/// The key of a map's entry, as a setting that can be parsed and blamed.
Config key_of(const Config::Entry& entry) { return Config::scalar(entry.first, entry.second.location()); }

unsigned read_tries(const Config& settings) {
    return static_cast<unsigned>(settings.number_or("tries", default_tries, 1, max_tries));
}

/// Hex, or a list of it, so that each line can have a comment.
Bytes read_data(const Config& setting) {
    Bytes data;
    for (const Config& part : setting.is_scalar() ? std::vector{setting} : setting.items()) {
        data.append(part.bytes());
    }
    return data;
}

class Installer {
public:
    explicit Installer(Memory& memory) : memory_{memory}, files_{memory} {}

    void install(const Config& settings) {
        for (const Config::Entry& entry : settings.map_or_empty("pins").entries()) {
            add_pin(read_reference(key_of(entry)), entry.second);
        }
        for (const Config::Entry& entry : settings.map_or_empty("keys").entries()) {
            add_key(read_reference(key_of(entry)), entry.second);
        }
        add_directory(std::nullopt, master_file_id, settings, false);
        for (const auto& [rule, source] : rules_) {
            check_rule(rule, source);
        }
    }

private:
    AccessRule read_rule(const Config& owner, std::string_view name, Acr fallback) {
        const auto reference = [&](std::string_view key) {
            const auto setting = owner.find(key);
            return setting ? read_reference(*setting) : Reference{};
        };
        AccessRule rule{fallback, reference("pin"), reference("key")};
        if (const auto setting = owner.find(name)) {
            rule.acr = setting->choice<Acr>({{acr_names[0], Acr::always},
                                             {acr_names[1], Acr::never},
                                             {acr_names[2], Acr::pin},
                                             {acr_names[3], Acr::xauth},
                                             {acr_names[4], Acr::xauth_or_pin},
                                             {acr_names[5], Acr::xauth_and_pin}});
            rules_.emplace_back(rule, *setting);
        }
        return rule;
    }

    void check_rule(AccessRule rule, const Config& source) {
        if (rule.names_pin() && !StoredPin{memory_, rule.pin}.pin.exists()) {
            source.fail(message("the rule needs PIN ", static_cast<Byte>(rule.pin), ", which is not under 'pins'"));
        }
        if (rule.names_key() && !StoredKey::find(memory_, rule.key)) {
            source.fail(message("the rule needs key ", static_cast<Byte>(rule.key), ", which is not under 'keys'"));
        }
    }

    void add_pin(Reference reference, const Config& settings) {
        const StoredPin stored{memory_, reference};
        stored.pin.set(settings["value"].bytes(1, max_pin_size), read_tries(settings));
        if (settings.flag_or("deactivated", false)) {
            stored.deactivated.set(true);
        }
    }

    static Bytes read_key_value(Algorithm algorithm, const Config& setting) {
        if (algorithm == Algorithm::rsa) {
            const std::string& pem = setting.text();
            try {
                return crypto::RsaPrivateKey{as_bytes(pem)}.pkcs8();
            } catch (const Error& error) {
                setting.fail(error.what());
            }
        }
        Bytes value = algorithm == Algorithm::des ? setting.bytes(8) : setting.bytes(16, 32);
        if (!crypto::Key::fits(algorithm == Algorithm::aes ? crypto::Cipher::aes : crypto::Cipher::des, value)) {
            setting.fail(message("expected 16 or 24 bytes, or for AES 32; found ", value.size()));
        }
        return value;
    }

    void add_key(Reference reference, const Config& settings) {
        StoredKey key;
        key.algorithm = settings["algorithm"].choice<Algorithm>({{"des", Algorithm::des},
                                                                 {"3des", Algorithm::triple_des},
                                                                 {"aes", Algorithm::aes},
                                                                 {"rsa", Algorithm::rsa}});
        const Bytes value = read_key_value(key.algorithm, settings["value"]);
        key.value = value;
        for (const Config& use : settings["uses"].items()) {
            key.uses |= static_cast<Byte>(use.choice<KeyUse>(
                {{"external", KeyUse::external}, {"internal", KeyUse::internal}, {"sign", KeyUse::sign}}));
        }
        if (key.serves(KeyUse::internal) && !key.has_algorithm_id()) {
            settings["uses"].fail("for INTERNAL AUTHENTICATE an RSA key must have 512, 768, 1024 or 2048 bits");
        }
        key.deactivated = settings.flag_or("deactivated", false);
        key.access = read_rule(settings, "access", Acr::always);
        key.store(memory_, reference);

        const unsigned tries = read_tries(settings);
        if (key.serves(KeyUse::external)) {
            if (key.algorithm == Algorithm::rsa) {
                settings["uses"].fail("EXTERNAL AUTHENTICATE needs a DES, 3DES or AES key");
            }
            StoredKey::tries(memory_, reference).set(tries);
            has_external_key(memory_).set(true);
        }
    }

    File create(std::optional<File> parent, const FileSpec& spec, const Config& settings, FileAttributes attributes) {
        attributes.deactivated = settings.flag_or("deactivated", false) || attributes.deactivated;
        const auto setting = settings.find("fci");
        const Bytes fci = setting ? setting->bytes(1, UINT8_MAX) : Bytes{};
        attributes.fci = fci;
        if (parent && (spec.id == master_file_id || parent->child(spec.id))) {
            settings.fail(message("the file ID ", to_hex(to_bytes(spec.id)), " is taken"));
        }
        return files_.create(parent, spec, attributes.encode());
    }

    void add_directory(std::optional<File> parent, FileId id, const Config& settings, bool deactivated) {
        const File directory = create(parent, {.id = id}, settings, {{}, {}, deactivated, {}});
        deactivated = FileAttributes::of(directory).deactivated;
        for (const Config::Entry& entry : settings.map_or_empty("files").entries()) {
            const FileId child = read_file_id(key_of(entry).bytes(2));
            if (entry.second.find("files")) {
                add_directory(directory, child, entry.second, deactivated);
            } else {
                add_elementary(directory, child, entry.second, deactivated);
            }
        }
    }

    void add_elementary(File parent, FileId id, const Config& settings, bool deactivated) {
        const FileAttributes attributes{
            read_rule(settings, "read", Acr::always), read_rule(settings, "update", Acr::never), deactivated, {}};
        if (const auto setting = settings.find("records")) {
            const std::vector<Config> records = setting->items();
            const FileSpec spec{.id = id,
                                .kind = FileKind::linear_variable,
                                .record_size = max_record_size,
                                .max_records = records.size()};
            const File file = create(parent, spec, settings, attributes);
            for (const Config& record : records) {
                file.records().append(record.bytes(1, max_record_size));
            }
            return;
        }
        const auto setting = settings.find("data");
        const Bytes data = setting ? read_data(*setting) : Bytes{};
        const std::size_t size = settings.number_or("size", data.size(), data.size(), max_file_size);
        if (size == 0 || size > max_file_size) {
            settings.fail(
                message("expected 'data' or a 'size' of 1 to ", max_file_size, " bytes, or 'files' for a DF"));
        }
        create(parent, {.id = id, .kind = FileKind::transparent, .size = size}, settings, attributes).update(0, data);
    }

    Memory& memory_;
    FileTree files_;
    std::vector<std::pair<AccessRule, Config>> rules_;
};

}  // namespace

void Gscis::install(const Installation& installation) { Installer{installation.memory}.install(installation.settings); }

}  // namespace cardvm::gscis
