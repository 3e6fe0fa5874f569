// Status words, with the names and meanings of ISO/IEC 7816-4 clause 5.1.3.
#pragma once

#include <cardvm/bytes.hpp>
#include <cardvm/error.hpp>
#include <exception>
#include <optional>

namespace cardvm {

class Status {
public:
    constexpr explicit Status(std::uint16_t word) : word_{word} {}
    constexpr Status(Byte sw1, Byte sw2) : word_{static_cast<std::uint16_t>(sw1 << 8U | sw2)} {}

    [[nodiscard]] constexpr std::uint16_t word() const { return word_; }
    [[nodiscard]] constexpr Byte sw1() const { return low_byte(word_ >> 8U); }
    [[nodiscard]] constexpr Byte sw2() const { return low_byte(word_); }
    constexpr bool operator==(const Status&) const = default;

private:
    std::uint16_t word_;
};

namespace sw {
inline constexpr Status ok{0x9000};
inline constexpr Status data_may_be_corrupted{0x6281};
inline constexpr Status end_of_file{0x6282};
inline constexpr Status file_deactivated{0x6283};
inline constexpr Status fci_not_formatted{0x6284};
inline constexpr Status file_terminated{0x6285};
inline constexpr Status verification_failed{0x6300};
inline constexpr Status execution_error{0x6400};
inline constexpr Status memory_changed{0x6500};
inline constexpr Status memory_failure{0x6581};
inline constexpr Status wrong_length{0x6700};
inline constexpr Status channel_not_supported{0x6881};
inline constexpr Status secure_messaging_not_supported{0x6882};
inline constexpr Status last_command_expected{0x6883};
inline constexpr Status chaining_not_supported{0x6884};
inline constexpr Status command_not_allowed{0x6900};
inline constexpr Status incompatible_file_structure{0x6981};
inline constexpr Status security_not_satisfied{0x6982};
inline constexpr Status authentication_blocked{0x6983};
inline constexpr Status reference_data_not_usable{0x6984};
inline constexpr Status conditions_not_satisfied{0x6985};
inline constexpr Status no_current_ef{0x6986};
inline constexpr Status sm_objects_missing{0x6987};
inline constexpr Status sm_objects_incorrect{0x6988};
inline constexpr Status selection_refused{0x6999};
inline constexpr Status wrong_data{0x6A80};
inline constexpr Status function_not_supported{0x6A81};
inline constexpr Status file_not_found{0x6A82};
inline constexpr Status record_not_found{0x6A83};
inline constexpr Status not_enough_memory{0x6A84};
inline constexpr Status lc_inconsistent_with_tlv{0x6A85};
inline constexpr Status incorrect_p1_p2{0x6A86};
inline constexpr Status lc_inconsistent_with_p1_p2{0x6A87};
inline constexpr Status reference_not_found{0x6A88};
inline constexpr Status file_exists{0x6A89};
inline constexpr Status df_name_exists{0x6A8A};
inline constexpr Status wrong_p1_p2{0x6B00};
inline constexpr Status ins_not_supported{0x6D00};
inline constexpr Status cla_not_supported{0x6E00};
inline constexpr Status unknown_error{0x6F00};

/// `63CX`: tries left, or retries that a write took. Counts above 15 show as 15.
constexpr Status counter(unsigned count) { return {0x63, low_byte(0xC0U | std::min(count, 15U))}; }
/// `6CXX`: send the command again with this Le.
constexpr Status wrong_le(std::size_t right_length) { return {0x6C, low_byte(right_length)}; }
}  // namespace sw

/// A row of a table of status words. `mask` leaves out the digits that vary, as in `{Status{0x63C0}, "...", 0xFFF0}`.
struct StatusName {
    Status status;
    std::string_view meaning;
    std::uint16_t mask = 0xFFFF;
};

/// What a status means in a card's own `dialect`, or else in ISO/IEC 7816-4.
[[nodiscard]] std::string_view meaning(Status status, std::span<const StatusName> dialect = {});
[[nodiscard]] std::string to_hex(Status status);
/// The interindustry status word for what a service reported.
[[nodiscard]] Status iso_status(Condition condition);

/// Thrown by an applet, it becomes the response.
class StatusError final : public std::exception {
public:
    explicit StatusError(Status status) : status_{status} {}
    [[nodiscard]] Status status() const { return status_; }
    [[nodiscard]] const char* what() const noexcept override { return "the command was refused with a status word"; }

private:
    Status status_;
};

[[noreturn]] void refuse(Status status);

/// States a precondition of a command, and the status word for when it does not hold.
inline void require(bool condition, Status otherwise) {
    if (!condition) {
        refuse(otherwise);
    }
}

/// What was found, or else the status becomes the response: `const File ef = or_refuse(current, sw::no_current_ef)`.
template <typename T>
[[nodiscard]] T or_refuse(const std::optional<T>& found, Status otherwise) {
    if (!found) {
        refuse(otherwise);
    }
    return *found;
}

}  // namespace cardvm
