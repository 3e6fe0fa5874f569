#include <cardvm/apdu.hpp>

namespace cardvm {

std::optional<Command> Command::parse(ByteView apdu) {
    if (apdu.size() < std::tuple_size_v<Header>) {
        return std::nullopt;
    }
    const Header header{apdu[0], apdu[1], apdu[2], apdu[3]};
    const ByteView body = apdu.from(header.size());
    if (body.empty()) {
        return Command{header};
    }

    const bool extended = body.size() >= 3 && body[0] == 0;
    const std::size_t width = extended ? 2 : 1;
    const ByteView fields = body.from(extended ? 1 : 0);
    const auto ne_of = [extended](ByteView le) -> std::size_t {
        const std::size_t value = read_number(le);
        return value != 0 ? value : (extended ? max_ne : max_short_ne);
    };
    if (fields.size() == width) {
        return Command{header, {}, ne_of(fields), extended};
    }

    const std::size_t nc = read_number(fields.first(width));
    const ByteView rest = fields.from(width);
    if (nc == 0 || (rest.size() != nc && rest.size() != nc + width)) {
        return std::nullopt;
    }
    return Command{header, rest.first(nc), rest.size() == nc ? 0 : ne_of(rest.from(nc)), extended};
}

Bytes Command::encode() const {
    if (data_.size() > max_data || ne_ > max_ne) {
        throw Error{message("a command holds at most ", max_data, " bytes, and asks for at most ", max_ne)};
    }
    const auto length = [this](std::size_t value) { return extended_ ? big_endian<2>(value) : big_endian<1>(value); };
    Bytes apdu{header_};
    if (extended_ && (!data_.empty() || ne_ != 0)) {
        apdu.append(Byte{0});
    }
    if (!data_.empty()) {
        apdu.append(length(data_.size())).append(data_);
    }
    if (ne_ != 0) {
        apdu.append(length(ne_));
    }
    return apdu;
}

Response Response::parse(ByteView apdu) {
    if (apdu.size() < 2) {
        throw Error{message("a response ends with a status word of two bytes, but this one has ", apdu.size())};
    }
    return {apdu.drop_last(2), Status{read_u16(apdu.last(2))}};
}

Aid::Aid(ByteView bytes) : size_{low_byte(bytes.size())} {
    if (!fits(bytes)) {
        throw Error{message("an AID has ", min_size, " to ", max_size, " bytes, not ", bytes.size())};
    }
    std::ranges::copy(bytes, bytes_.begin());
}

}  // namespace cardvm
