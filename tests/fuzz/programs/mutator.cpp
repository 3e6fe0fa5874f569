#include "mutator.hpp"

#include <cardvm/tlv.hpp>

namespace cardvm::fuzz {
namespace {

constexpr std::size_t max_session_steps = 64;

std::vector<Byte> owned(ByteView bytes) { return {bytes.begin(), bytes.end()}; }

}  // namespace

void Mutator::mutate(Session& session) {
    if (session.steps.empty()) {
        session.steps.push_back({Step::Kind::send, {0x00, iso::select, 0x00, 0x00}});
    }
    mutate_steps(session.steps);
}

void Mutator::mutate_steps(std::vector<Step>& steps) {
    const auto place = any_of(steps);
    const Step step = *place;
    const bool has_room = steps.size() < max_session_steps;

    // A run costs far more than a command in it, so several variants of one command are tried at once.
    if (step.is_command() && has_room && one_in(2)) {
        std::vector<Step> variants(1 + below(8));
        for (Step& variant : variants) {
            variant = {one_in(4) ? Step::Kind::send : Step::Kind::forge, owned(mutated_command(step.bytes))};
        }
        steps.insert(place + static_cast<std::ptrdiff_t>(below(2)), variants.begin(), variants.end());
    } else if (step.is_command() && one_in(2)) {
        place->bytes = owned(mutated_command(step.bytes));
        // A chained MAC goes wrong from here on.
        for (auto later = place; later != steps.end(); ++later) {
            later->kind = later->is_command() ? Step::Kind::forge : later->kind;
        }
    } else if (!has_room || one_in(3)) {
        steps.erase(place, std::min(place + 1 + static_cast<std::ptrdiff_t>(below(4)), steps.end()));
    } else if (one_in(2)) {
        steps.insert(any_of(steps), {step.is_command() ? Step::Kind::forge : step.kind, step.bytes});
    } else if (one_in(4)) {
        steps.insert(place, {Step::Kind::reset});
    } else {
        const auto fault = static_cast<Step::Kind>(below(static_cast<std::size_t>(Step::Kind::send)));
        steps.insert(place, {fault, {low_byte(1 + below(4))}});
    }
}

void Mutator::damage(Session& session) {
    if (session.cells.empty() || one_in(8)) {
        mutate(session);
        return;
    }
    const auto cell = any_of(session.cells);
    switch (below(10)) {
        case 0: session.cells.erase(cell); break;
        case 1: cell->content = any_of(session.cells)->content; break;
        case 2:
            cell->path = as_text(mutated_bytes(as_bytes(cell->path)));
            std::erase(cell->path, '\n');
            break;
        default: cell->content.bytes = owned(mutated_data(cell->content.bytes));
    }
}

void Mutator::borrow_steps(Session& session, const Session& other) {
    if (other.steps.empty() || session.steps.size() >= max_session_steps) {
        return;
    }
    const auto first = any_of(other.steps);
    std::vector<Step> borrowed(first, first + std::min<std::ptrdiff_t>(other.steps.end() - first, 8));
    for (Step& step : borrowed) {
        step.kind = step.is_command() ? Step::Kind::forge : step.kind;
    }
    const auto place = session.steps.begin() + static_cast<std::ptrdiff_t>(below(session.steps.size() + 1));
    session.steps.insert(place, borrowed.begin(), borrowed.end());
}

Bytes Mutator::splice(ByteView first, ByteView second) {
    return join(first.first(below(first.size() + 1)), second.from(below(second.size() + 1)));
}

Bytes Mutator::mutated_command(ByteView apdu) {
    const auto command = Command::parse(apdu);
    if (!command || one_in(16)) {
        return mutated_bytes(apdu);
    }
    Command::Header header = command->header();
    Bytes data{command->data()};
    std::size_t ne = command->ne();
    if (one_in(8)) {
        constexpr auto lengths = std::to_array<std::size_t>({0, 1, 8, 255, 256, 257, Command::max_ne});
        ne = one_in(2) ? *any_of(lengths) : below(40);
    } else if (data.empty() ? !one_in(4) : one_in(3)) {
        // Mostly P1 or P2: another class or instruction seldom gets far.
        Byte& byte = header.at(one_in(4) ? below(2) : 2 + below(2));
        byte = mutated_byte(byte);
    } else {
        data = mutated_data(data);
    }
    return Command{header, data.view().at_most(Command::max_data), ne}.encode();
}

Bytes Mutator::mutated_data(ByteView data, std::size_t depth) {
    std::vector<Tlv> objects;
    if (depth < max_tlv_depth && !one_in(4) && is_tlv(data)) {
        for (const Tlv& object : TlvList{data}) {
            objects.push_back(object);
        }
    }
    if (objects.empty()) {
        return mutated_bytes(data);
    }
    // One object changes, and the lengths around it stay right.
    const Tlv object = *any_of(objects);
    Bytes changed;
    switch (below(8)) {
        case 0: break;
        case 1: changed = join(object.encoding, any_of(objects)->encoding); break;
        case 2: changed = tlv(mutated_byte(object.encoding[0]), object.value); break;
        default: changed = tlv(object.tag, mutated_data(object.value, depth + 1));
    }
    const auto offset = static_cast<std::size_t>(object.encoding.data() - data.data());
    return join(data.first(offset), changed, data.from(offset + object.encoding.size()));
}

Bytes Mutator::mutated_bytes(ByteView bytes) {
    Bytes result{bytes};
    if (!bytes.empty() && one_in(3)) {
        Byte& byte = *any_of(result);
        byte = mutated_byte(byte);
    } else if (one_in(6)) {
        result.resize(one_in(4) ? below(300) : below(bytes.size() + 9), mutated_byte(0));
    } else {
        result.resize(bytes.size() + 16);
        result.resize(LLVMFuzzerMutate(result.data(), bytes.size(), result.size()));
    }
    return result;
}

Byte Mutator::mutated_byte(Byte byte) {
    constexpr auto edges = std::to_array<Byte>({0x00, 0x01, 0x7F, 0x80, 0xFE, 0xFF});
    switch (below(4)) {
        case 0: return low_byte(byte ^ (1U << below(8)));
        case 1: return low_byte(byte + below(5) - 2);
        case 2: return *any_of(edges);
        default: return low_byte(below(256));
    }
}

}  // namespace cardvm::fuzz
