// libmrtd reaches a passport through one function of libnfc. Loaded first, this module passes its calls to Python.
#include <cstddef>
#include <cstdint>

namespace {

using Transceive = int (*)(const std::uint8_t* command, std::size_t size, std::uint8_t* response, std::size_t room);
Transceive transceive = nullptr;

}  // namespace

extern "C" void set_transceive(Transceive function) { transceive = function; }

extern "C" int nfc_initiator_transceive_bytes(void* /*device*/, const std::uint8_t* command, std::size_t size,
                                              std::uint8_t* response, std::size_t room, int /*timeout*/) {
    return transceive(command, size, response, room);
}
