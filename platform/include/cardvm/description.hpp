// What an applet says about itself, for `cardvm inspect`.
#pragma once

#include <cardvm/bytes.hpp>
#include <functional>
#include <list>
#include <variant>
#include <vector>

namespace cardvm {

/// A tree of labelled things, each with named facts.
class Description {
public:
    struct Fact {
        std::string name;
        std::variant<std::string, std::uint64_t> value;
        /// Shown only on request.
        bool secret = false;
    };

    explicit Description(std::string label) : label_{std::move(label)} {}

    /// Adds a child and gives it. The reference stays valid.
    Description& add(std::string label) { return children_.emplace_back(std::move(label)); }

    /// Each adds a fact and gives this same node, so that calls chain. Bytes show as hex.
    Description& fact(std::string name, std::string_view text) {
        return add_fact({std::move(name), std::string{text}});
    }
    Description& fact(std::string name, std::uint64_t number) { return add_fact({std::move(name), number}); }
    Description& fact(std::string name, ByteView bytes) { return add_fact({std::move(name), to_hex(bytes)}); }
    Description& secret(std::string name, ByteView bytes) { return add_fact({std::move(name), to_hex(bytes), true}); }

    [[nodiscard]] const std::string& label() const { return label_; }
    [[nodiscard]] const std::vector<Fact>& facts() const { return facts_; }
    [[nodiscard]] const std::list<Description>& children() const { return children_; }

private:
    Description& add_fact(Fact fact) {
        facts_.push_back(std::move(fact));
        return *this;
    }

    std::string label_;
    std::vector<Fact> facts_;
    std::list<Description> children_;
};

}  // namespace cardvm
