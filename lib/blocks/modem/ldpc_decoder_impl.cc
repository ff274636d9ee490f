// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/ldpc_decoder.h>

#include "blocks/modem/ladder_keys.h"
#include "blocks/modem/pdu_stage.h"
#include "common/require.h"
#include "phy/fec/ldpc/ldpc_decoder.h"
#include "phy/fec/ldpc/llr.h"

namespace gr::hamnet70 {
namespace {

class ldpc_decoder_impl : public PduStage<ldpc_decoder>
{
public:
    explicit ldpc_decoder_impl(size_t max_iterations)
        : gr::block("ldpc_decoder", no_streams(), no_streams()),
          PduStage({ "pdus", "malformed", "failed" }),
          d_max_iterations(max_iterations)
    {
        message_port_register_out(d_failed);
    }

private:
    const char* wanted() const override { return "a PDU of floats (soft bits) or of bytes"; }

    void handle(const pmt::pmt_t& message) override
    {
        if (const auto pdu = parse_pdu<float>(message))
            decode(*pdu, phy::llrs_of_nats(pdu->data), 1);
        else
            PduStage::handle(message);
    }

    void transform(const Pdu& pdu) override { decode(pdu, phy::llrs_of_bits(pdu.data), 8); }

    /// The soft bits are padded to a multiple of `unit`.
    template <typename Item>
    void decode(const PduOf<Item>& pdu, std::span<const phy::Llr> soft, size_t unit)
    {
        Metadata meta = pdu.meta;
        const auto header = parse_ladder_keys(meta);
        if (!header || soft.size() != (phy::sent_bits(*header) + unit - 1) / unit * unit) {
            drop_malformed("a PDU whose length and keys modcod, frame_bytes and tag do not fit. "
                           "This block belongs behind the Header Decoder's port ldpc");
            return;
        }
        const phy::LdpcCode code = phy::ladder_code(*header);
        phy::Llrs word;
        code.accumulate(soft.first(phy::sent_bits(*header)), word);
        const auto frame = d_decoder.decode(code, word, d_max_iterations);
        if (frame && (!meta.has("tag") || phy::frame_tag(*frame) == header->tag)) {
            publish(meta.set_integer("iterations", static_cast<int64_t>(d_decoder.iterations())),
                    *frame);
        } else {
            d_counters.add("failed");
            message_port_pub(d_failed, make_pdu(meta, pdu.data));
        }
    }

    const pmt::pmt_t d_failed = pmt::mp("failed");
    const size_t d_max_iterations;
    phy::LdpcDecoder d_decoder;
};

} // namespace

ldpc_decoder::sptr ldpc_decoder::make(int max_iterations)
{
    require_range("max_iterations", max_iterations, 1, 1000);
    return gnuradio::make_block_sptr<ldpc_decoder_impl>(static_cast<size_t>(max_iterations));
}

} // namespace gr::hamnet70
