// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/transmitter.h>

#include "blocks/modem/burst_source.h"
#include "phy/format/crc.h"

namespace gr::hamnet70 {
namespace {

class transmitter_impl : public BurstSource<transmitter>
{
public:
    transmitter_impl(const BurstSourceConfig& config, bool append_crc)
        : gr::block("transmitter", no_streams(), complex_stream()),
          BurstSource(config),
          d_append_crc(append_crc)
    {
    }

private:
    std::optional<size_t> frame_bytes(const Pdu& pdu, bool) const override
    {
        return pdu.data.size() + (d_append_crc ? phy::crc_bytes : 0);
    }

    phy::CodedPacket code(const Pdu& pdu, const phy::Header& header) const override
    {
        Bytes frame(pdu.data.begin(), pdu.data.end());
        if (d_append_crc)
            phy::append_crc(frame);
        return phy::encode_packet({ std::move(frame), header.modcod });
    }

    const bool d_append_crc;
};

} // namespace

transmitter::sptr transmitter::make(double sample_rate,
                                    double symbol_rate,
                                    double offset,
                                    const std::string& modcod,
                                    bool append_crc,
                                    float amplitude,
                                    int ramp_up,
                                    int idle,
                                    int ramp_down,
                                    const std::string& length_tag)
{
    const phy::TransmitterConfig config{ sample_rate, symbol_rate, offset,
                                         burst_shape(ramp_up, idle, ramp_down), amplitude };
    return gnuradio::make_block_sptr<transmitter_impl>(
        BurstSourceConfig{ config, modcod, length_tag }, append_crc);
}

} // namespace gr::hamnet70
