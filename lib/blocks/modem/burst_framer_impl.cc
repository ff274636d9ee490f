// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/burst_framer.h>

#include "blocks/modem/burst_source.h"
#include "blocks/modem/ladder_keys.h"

namespace gr::hamnet70 {
namespace {

class burst_framer_impl : public BurstSource<burst_framer>
{
public:
    explicit burst_framer_impl(const BurstSourceConfig& config)
        : gr::block("burst_framer", no_streams(), complex_stream()), BurstSource(config)
    {
    }

private:
    std::optional<size_t> frame_bytes(const Pdu& pdu, bool in_ladder) const override
    {
        if (!in_ladder)
            return phy::frame_bytes_of_coded(pdu.data.size());
        const auto header = parse_ladder_keys(pdu.meta);
        const bool whole = header && pdu.data.size() == packed_code_bytes(*header);
        return whole ? std::optional(header->frame_bytes) : std::nullopt;
    }

    phy::CodedPacket code(const Pdu& pdu, const phy::Header& header) const override
    {
        return { parse_ladder_keys(pdu.meta).value_or(header),
                 { pdu.data.begin(), pdu.data.end() } };
    }
};

} // namespace

burst_framer::sptr burst_framer::make(double sample_rate,
                                      double symbol_rate,
                                      double offset,
                                      const std::string& modcod,
                                      float amplitude,
                                      int ramp_up,
                                      int idle,
                                      int ramp_down,
                                      const std::string& length_tag)
{
    const phy::TransmitterConfig config{ sample_rate, symbol_rate, offset,
                                         burst_shape(ramp_up, idle, ramp_down), amplitude };
    return gnuradio::make_block_sptr<burst_framer_impl>(
        BurstSourceConfig{ config, modcod, length_tag });
}

} // namespace gr::hamnet70
