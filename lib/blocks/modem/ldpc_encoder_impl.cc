// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/ldpc_encoder.h>

#include "blocks/modem/ladder_keys.h"
#include "blocks/modem/pdu_stage.h"
#include "common/require.h"

namespace gr::hamnet70 {
namespace {

class ldpc_encoder_impl : public PduStage<ldpc_encoder>
{
public:
    explicit ldpc_encoder_impl(phy::Modcod modcod)
        : gr::block("ldpc_encoder", no_streams(), no_streams()), d_modcod(modcod)
    {
    }

private:
    void transform(const Pdu& pdu) override
    {
        const auto modcod = pdu.meta.has("modcod")
                                ? phy::parse_modcod(pdu.meta.text("modcod").value_or(""))
                                : d_modcod;
        if (!modcod || !phy::is_ladder(*modcod)) {
            drop_malformed("a PDU whose modcod is not an LDPC one");
        } else if (!phy::fits({ *modcod, pdu.data.size() })) {
            drop_malformed("a frame of a length that its MODCOD does not hold");
        } else {
            const phy::CodedPacket packet = phy::encode_ladder_packet(pdu.data, *modcod);
            publish(with_ladder_keys(pdu.meta, packet.header), packet.coded);
        }
    }

    const phy::Modcod d_modcod;
};

} // namespace

ldpc_encoder::sptr ldpc_encoder::make(const std::string& modcod)
{
    const auto parsed = phy::parse_modcod(modcod);
    require(parsed && phy::is_ladder(*parsed),
            "modcod must be an LDPC one that 'hamnet70 modcods' lists, such as qpsk-1/2");
    return gnuradio::make_block_sptr<ldpc_encoder_impl>(*parsed);
}

} // namespace gr::hamnet70
