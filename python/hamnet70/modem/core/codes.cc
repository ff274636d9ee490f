// SPDX-License-Identifier: GPL-3.0-or-later
#include "core.h"

#include "common/require.h"
#include "phy/fec/convolutional/soft_bits.h"
#include "phy/fec/convolutional/viterbi.h"
#include "phy/fec/ldpc/bit_packing.h"
#include "phy/fec/ldpc/ldpc_decoder.h"
#include "phy/format/whitening.h"
#include "phy/tx/ladder_packet.h"

#include <fmt/core.h>

namespace gr::hamnet70::arrays {
namespace {

Bytes first_bits(ByteView packed, size_t count)
{
    Bytes bits(8 * packed.size());
    phy::unpack_bits(packed, bits.data());
    bits.resize(count);
    return bits;
}

py::bytes whiten(std::string_view data)
{
    Bytes bytes = from_python(data);
    phy::whiten(bytes);
    return to_python(bytes);
}

Array<uint8_t> convolutional_encode(std::string_view data)
{
    return to_array(without_gil([&] {
        const Bytes coded = phy::convolutional_encode(from_python(data));
        return first_bits(coded, 8 * coded.size());
    }));
}

py::bytes convolutional_decode(const Array<float>& array)
{
    const auto soft = view_of(array);
    const size_t bytes = phy::frame_bytes_of_coded(soft.size() / 8).value_or(0);
    if (bytes == 0 || soft.size() % 8 != 0)
        throw std::invalid_argument(fmt::format(
            "soft_bits has {} values, and the convolutional code has no word of that length",
            soft.size()));
    return to_python(
        without_gil([&] { return phy::Viterbi().decode(phy::from_floats(soft), bytes); }));
}

phy::Header ldpc_header(std::string_view argument, size_t bytes, std::string_view modcod)
{
    require(phy::is_ladder(modcod_named(modcod)),
            fmt::format("modcod '{}' has the convolutional code; those with an LDPC code have a "
                        "rate in their name",
                        modcod));
    return header_for(argument, bytes, modcod);
}

void check_soft_bits(size_t count, size_t bytes, std::string_view modcod)
{
    const size_t wanted = phy::sent_bits({ modcod_named(modcod), bytes });
    if (count != wanted)
        throw std::invalid_argument(fmt::format(
            "soft_bits has {} values, but {} bytes in {} have {}", count, bytes, modcod, wanted));
}

Array<uint8_t> ldpc_encode(std::string_view data, std::string_view modcod)
{
    const phy::Header header = ldpc_header("data", data.size(), modcod);
    const size_t count = phy::sent_bits(header);
    return to_array(without_gil([&] {
        return first_bits(phy::ladder_code(header).encode(from_python(data), count), count);
    }));
}

py::tuple
ldpc_decode(const Array<float>& array, std::string_view modcod, size_t bytes, size_t max_iterations)
{
    const auto soft = view_of(array);
    const phy::Header header = ldpc_header("data_bytes", bytes, modcod);
    check_soft_bits(soft.size(), bytes, modcod);
    phy::LdpcDecoder decoder;
    const auto [ok, data] = without_gil([&] {
        const phy::LdpcCode code = phy::ladder_code(header);
        phy::Llrs word;
        code.accumulate(phy::llrs_of_nats(soft), word);
        const bool checks_hold = decoder.decode(code, word, max_iterations).has_value();
        return std::pair(checks_hold, decoder.best_guess(code));
    });
    return py::make_tuple(ok, to_python(data), decoder.iterations());
}

} // namespace

void bind_codes(py::module_& module)
{
    module.attr("default_max_iterations") = phy::LdpcDecoder::default_max_iterations;
    module.def("is_ldpc", [](std::string_view name) { return phy::is_ladder(modcod_named(name)); })
        .def("check_soft_bits", check_soft_bits)
        .def("whiten", whiten)
        .def("convolutional_encode", convolutional_encode)
        .def("convolutional_decode", convolutional_decode)
        .def("ldpc_encode", ldpc_encode)
        .def("ldpc_decode", ldpc_decode);
}

} // namespace gr::hamnet70::arrays
