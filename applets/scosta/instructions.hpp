// The classes and instructions of SCOSTA-CL 1.2 clauses I.9.1 and I.11.
#pragma once

#include <cardvm/apdu.hpp>

namespace cardvm::scosta {

namespace cla {
inline constexpr Byte plain = 0x00;
inline constexpr Byte secure = 0x08;
inline constexpr Byte secure_with_header = 0x0C;
}  // namespace cla

namespace ins {
inline constexpr Byte deactivate_file = 0x04;
inline constexpr Byte erase_binary = 0x0E;
inline constexpr Byte verify = 0x20;
inline constexpr Byte manage_security_environment = 0x22;
inline constexpr Byte change_reference_data = 0x24;
inline constexpr Byte disable_verification = 0x26;
inline constexpr Byte enable_verification = 0x28;
inline constexpr Byte perform_security_operation = 0x2A;
inline constexpr Byte reset_retry_counter = 0x2C;
inline constexpr Byte activate_file = 0x44;
inline constexpr Byte external_authenticate = 0x82;
inline constexpr Byte get_challenge = 0x84;
inline constexpr Byte internal_authenticate = 0x88;
inline constexpr Byte select_file = iso::select;
inline constexpr Byte read_binary = 0xB0;
inline constexpr Byte read_record = 0xB2;
inline constexpr Byte get_response = iso::get_response;
inline constexpr Byte get_data = 0xCA;
inline constexpr Byte write_binary = 0xD0;
inline constexpr Byte write_record = 0xD2;
inline constexpr Byte update_binary = 0xD6;
inline constexpr Byte put_data = 0xDA;
inline constexpr Byte update_record = 0xDC;
inline constexpr Byte create_file = 0xE0;
inline constexpr Byte append_record = 0xE2;
inline constexpr Byte delete_file = 0xE4;
inline constexpr Byte terminate_df = 0xE6;
inline constexpr Byte terminate_ef = 0xE8;
inline constexpr Byte terminate_card_usage = 0xFE;
}  // namespace ins

/// Clause I.7 wants one answer to all that a blank card refuses. This one also tells a probing terminal "not here".
inline constexpr Status no_master_file = sw::file_not_found;

}  // namespace cardvm::scosta
