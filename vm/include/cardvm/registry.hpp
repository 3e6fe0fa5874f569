// The instances on a card. The host reaches it through Card, and a privileged applet through Services.
#pragma once

#include <cardvm/applet.hpp>

namespace cardvm {

struct InstanceInfo {
    Aid aid;
    /// The applet's name.
    std::string applet;
    std::size_t quota = 0;
    std::size_t used = 0;
    /// A locked instance cannot be selected.
    bool locked = false;
    /// Whether it has the `registry` privilege.
    bool privileged = false;
    /// Whether it is selected at reset.
    bool is_default = false;
};

struct InstallRequest {
    static constexpr std::size_t default_quota = std::size_t{256} << 10U;

    /// The applet's name, or its own or its module's AID in hex.
    std::string applet;
    /// By default the applet's own AID.
    std::optional<Aid> aid{};
    /// By default those of the applet's Manifest::default_card.
    std::optional<Config> settings{};
    Bytes parameters{};
    std::size_t quota = default_quota;
};

/// The registry is persistent memory: each change is atomic, and takes part in an open transaction.
/// Failures throw ServiceError with the conditions named below, or Error.
class Registry {
public:
    static constexpr std::size_t max_instances = 1024;

    Registry() = default;
    Registry(const Registry&) = delete;
    Registry& operator=(const Registry&) = delete;

    /// In the order of their AIDs, which is also the order in which a partial AID selects them.
    [[nodiscard]] virtual std::vector<InstanceInfo> instances() = 0;
    [[nodiscard]] virtual std::optional<InstanceInfo> find(const Aid& aid) = 0;
    /// Every applet on the applet path, in the order of their names.
    [[nodiscard]] virtual std::vector<const AppletType*> applets() = 0;
    [[nodiscard]] virtual std::size_t free_memory() const = 0;

    /// Gives the new instance's AID. Conditions: aid_in_use, memory_full. If the applet is missing or refuses its
    /// settings or parameters, the Error names the applet and the cause.
    virtual Aid install(const InstallRequest& request) = 0;
    /// Frees the instance's memory. Conditions: no_such_instance; instance_in_use if it is selected on a channel or
    /// another instance holds its interface.
    virtual void remove(const Aid& aid) = 0;

    /// Condition: no_such_instance.
    virtual void set_locked(const Aid& aid, bool locked) = 0;
    virtual void set_default(const std::optional<Aid>& aid) = 0;
    /// While the card is locked, only privileged instances can be selected, and the first is the default.
    virtual void set_card_locked(bool locked) = 0;

protected:
    ~Registry() = default;
};

}  // namespace cardvm
