// The status words of STARCOS S 1.2 (Reference Manual, figure 29). Several mean other things in ISO/IEC 7816-4.
#pragma once

#include <array>
#include <cardvm/status.hpp>

namespace cardvm::starcos::status {

inline constexpr Status ok{0x9000};
inline constexpr Status too_much_data{0x6100};
inline constexpr Status end_of_file{0x6282};
inline constexpr Status file_locked{0x6284};
inline constexpr Status response_not_expected{0x6400};
inline constexpr Status edc_or_write_error{0x6500};
inline constexpr Status incorrect_length{0x6700};
inline constexpr Status incorrect_state{0x6900};
inline constexpr Status incorrect_offset{0x6B00};
inline constexpr Status incorrect_ins{0x6D00};
inline constexpr Status incorrect_cla{0x6E00};
inline constexpr Status system_error{0x6F81};

inline constexpr Status incorrect_file_type{0x6981};
inline constexpr Status puk_points_to_no_pin{0x6981};
inline constexpr Status key_not_overwritable{0x6981};
inline constexpr Status no_file_selected{0x6982};
inline constexpr Status key_locked{0x6983};
inline constexpr Status no_valid_global_pin{0x6983};
inline constexpr Status no_random_number{0x6985};
inline constexpr Status mf_not_selected{0x6985};
inline constexpr Status file_exists{0x6985};
inline constexpr Status incorrect_key_type{0x6985};

inline constexpr Status not_found{0x6A00};
inline constexpr Status already_registered{0x6A00};
inline constexpr Status incorrect_ef_id{0x6A00};
inline constexpr Status incorrect_data{0x6A80};
inline constexpr Status value_out_of_range{0x6A80};
inline constexpr Status insufficient_memory{0x6A84};
inline constexpr Status incorrect_p1_p2{0x6A86};

inline constexpr auto names = std::to_array<StatusName>({
    {too_much_data, "too much data for one response, or 256 bytes are waiting"},
    {file_locked, "the file is locked"},
    {sw::counter(0), "wrong PIN or key; the last digit counts the tries left", 0xFFF0},
    {response_not_expected, "no response is waiting"},
    {edc_or_write_error, "a checksum is wrong, or a write failed"},
    {incorrect_state, "incorrect state for this access condition"},
    {incorrect_file_type, "wrong file structure, a key that cannot be overwritten, or a PUK that points to no PIN"},
    {no_file_selected, "no EF is selected"},
    {key_locked, "the key is blocked, or the MF lacks the global PIN"},
    {incorrect_key_type, "wrong key type, no random number, the MF is not selected, or the file exists"},
    {not_found, "no such file, record or key; a wrong EF-ID; or a DF that is registered already"},
    {incorrect_data, "wrong data, or a value that would overflow or underflow"},
    {incorrect_offset, "the offset is outside the file"},
    {system_error, "system error"},
});

}  // namespace cardvm::starcos::status
