#include "cli/json.hpp"

#include <boost/json/serialize.hpp>
#include <boost/json/value.hpp>

#include "host/console.hpp"

namespace cardvm::tools {
namespace {

/// Text goes through `printable`, since a card can hold any bytes and JSON must be UTF-8.
boost::json::object json_node(const Description& node) {
    boost::json::object facts;
    for (const Description::Fact& fact : node.facts()) {
        boost::json::value& value = facts[printable(fact.name)];
        if (const auto* number = std::get_if<std::uint64_t>(&fact.value)) {
            value = *number;
        } else {
            value = printable(std::get<std::string>(fact.value), Lines::many);
        }
    }
    boost::json::array children;
    for (const Description& child : node.children()) {
        children.emplace_back(json_node(child));
    }
    return {{"label", printable(node.label())}, {"facts", std::move(facts)}, {"children", std::move(children)}};
}

}  // namespace

std::string to_json(const Description& description) { return boost::json::serialize(json_node(description)); }

}  // namespace cardvm::tools
