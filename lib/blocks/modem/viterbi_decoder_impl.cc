// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/viterbi_decoder.h>

#include "blocks/modem/pdu_stage.h"
#include "phy/fec/convolutional/soft_bits.h"
#include "phy/fec/convolutional/viterbi.h"

namespace gr::hamnet70 {
namespace {

class viterbi_decoder_impl : public PduStage<viterbi_decoder>
{
public:
    viterbi_decoder_impl() : gr::block("viterbi_decoder", no_streams(), no_streams()) {}

private:
    const char* wanted() const override { return "a PDU of floats (soft bits) or of bytes"; }

    void handle(const pmt::pmt_t& message) override
    {
        if (const auto pdu = parse_pdu<float>(message))
            decode(pdu->meta, phy::from_floats(pdu->data));
        else
            PduStage::handle(message);
    }

    void transform(const Pdu& pdu) override { decode(pdu.meta, phy::from_packed_bits(pdu.data)); }

    void decode(const Metadata& meta, const phy::SoftBits& soft)
    {
        const size_t bytes = phy::frame_bytes_of_coded(soft.size() / 8).value_or(0);
        const auto modcod = phy::parse_modcod(meta.text("modcod").value_or(""));
        if (modcod && phy::is_ladder(*modcod))
            drop_malformed("a packet in an LDPC MODCOD, which needs the LDPC Decoder");
        else if (soft.size() % 8 != 0 || bytes == 0 || bytes > phy::longest_standard_frame_bytes)
            drop_malformed("a PDU of a length that no frame codes to");
        else
            publish(meta, d_viterbi.decode(soft, bytes));
    }

    phy::Viterbi d_viterbi;
};

} // namespace

viterbi_decoder::sptr viterbi_decoder::make()
{
    return gnuradio::make_block_sptr<viterbi_decoder_impl>();
}

} // namespace gr::hamnet70
