// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/burst_framer.h>

#include "blocks/modem/burst_maker.h"
#include "blocks/modem/ladder_keys.h"

namespace gr::hamnet70 {
namespace {

class burst_framer_impl : public BurstMaker<burst_framer>
{
public:
    explicit burst_framer_impl(const burst_config& config)
        : gr::block("burst_framer", no_streams(), complex_stream()), BurstMaker(config)
    {
    }

private:
    void handle(const pmt::pmt_t& message) override
    {
        const auto pdu = parse_pdu(message);
        if (!pdu)
            return drop("malformed", wrong_type(message, "a PDU of bytes from an encoder"));
        const Bytes coded(pdu->data.begin(), pdu->data.end());
        const auto named = phy::parse_modcod(pdu->meta.text("modcod").value_or(""));
        const auto ladder = parse_ladder_keys(pdu->meta);
        if (ladder && coded.size() == packed_code_bytes(*ladder))
            submit(pdu->meta, coded, ladder->frame_bytes, ladder->tag);
        else if (named && phy::is_ladder(*named))
            refuse(pdu->meta, "bad_length",
                   "a PDU with an LDPC modcod that does not come from the LDPC Encoder");
        else if (const auto frame_bytes = phy::frame_bytes_of_coded(coded.size()))
            submit(pdu->meta, coded, *frame_bytes);
        else
            refuse(pdu->meta, "bad_length",
                   "a PDU of a length that the Convolutional Encoder never gives");
    }

    /// The LDPC Encoder names its MODCOD, so a PDU that names none is from the other.
    std::optional<phy::Modcod> default_modcod() const override
    {
        const auto chosen = BurstMaker::default_modcod();
        return chosen && phy::is_ladder(*chosen) ? std::nullopt : chosen;
    }

    phy::CodedPacket code(Frame frame) const override
    {
        return { frame.header, std::move(frame.data) };
    }
};

} // namespace

burst_framer::sptr burst_framer::make(const burst_config& config)
{
    return gnuradio::make_block_sptr<burst_framer_impl>(config);
}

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
    return make(burst_config{ .sample_rate = sample_rate,
                              .symbol_rate = symbol_rate,
                              .offset = offset,
                              .modcod = modcod,
                              .amplitude = amplitude,
                              .ramp_up = ramp_up,
                              .idle = idle,
                              .ramp_down = ramp_down,
                              .length_tag = length_tag });
}

} // namespace gr::hamnet70
