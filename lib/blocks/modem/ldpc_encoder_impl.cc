// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/ldpc_encoder.h>

#include "blocks/modem/ladder_keys.h"
#include "blocks/modem/pdu_stage.h"
#include "common/require.h"

#include <atomic>

namespace gr::hamnet70 {
namespace {

phy::Modcod require_ladder(const std::string& modcod)
{
    const auto parsed = phy::parse_modcod(modcod);
    require(parsed && phy::is_ladder(*parsed),
            "modcod must be an LDPC one that 'hamnet70 modcods' lists, such as qpsk-1/2");
    return *parsed;
}

class ldpc_encoder_impl : public PduStage<ldpc_encoder>
{
public:
    explicit ldpc_encoder_impl(phy::Modcod modcod)
        : gr::block("ldpc_encoder", no_streams(), no_streams()), d_modcod(modcod)
    {
    }

    void set_modcod(const std::string& modcod) override { d_modcod = require_ladder(modcod); }
    std::string modcod() const override { return std::string(d_modcod.load()->name); }

private:
    void transform(const Pdu& pdu) override
    {
        const auto modcod = pdu.meta.has("modcod")
                                ? phy::parse_modcod(pdu.meta.text("modcod").value_or(""))
                                : d_modcod.load();
        if (!modcod || !phy::is_ladder(*modcod)) {
            drop_malformed("a PDU whose modcod is not an LDPC one");
        } else if (!phy::fits({ *modcod, pdu.data.size() })) {
            drop_malformed(fmt::format("a frame of {} bytes, as {} holds {} to {}", pdu.data.size(),
                                       (*modcod)->label, phy::shortest_frame_bytes,
                                       (*modcod)->max_frame_bytes));
        } else {
            check_is_whitened_frame(pdu.data);
            const phy::CodedPacket packet = phy::encode_ladder_packet(pdu.data, *modcod);
            publish(with_ladder_keys(pdu.meta, packet.header), packet.coded);
        }
    }

    std::atomic<phy::Modcod> d_modcod;
};

} // namespace

ldpc_encoder::sptr ldpc_encoder::make(const std::string& modcod)
{
    return gnuradio::make_block_sptr<ldpc_encoder_impl>(require_ladder(modcod));
}

} // namespace gr::hamnet70
