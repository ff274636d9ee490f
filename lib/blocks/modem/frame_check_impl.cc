// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/frame_check.h>

#include "blocks/modem/pdu_stage.h"
#include "common/require.h"
#include "phy/format/crc.h"

namespace gr::hamnet70 {
namespace {

class frame_check_impl : public PduStage<frame_check>
{
public:
    explicit frame_check_impl(const std::string& mode)
        : gr::block("frame_check", no_streams(), no_streams()),
          PduStage({ "pdus", "malformed", "crc_failures" }),
          d_appends(mode == "append"),
          d_bytes_stripped(mode == "strip" ? phy::crc_bytes : 0)
    {
        message_port_register_out(d_failed);
    }

private:
    void transform(const Pdu& pdu) override
    {
        if (d_appends) {
            Bytes frame(pdu.data.begin(), pdu.data.end());
            phy::append_crc(frame);
            publish(pdu.meta, frame);
        } else if (phy::has_good_crc(pdu.data)) {
            publish(pdu.meta, pdu.data.first(pdu.data.size() - d_bytes_stripped));
        } else {
            d_counters.add("crc_failures");
            message_port_pub(d_failed, make_pdu(pdu.meta, pdu.data));
        }
    }

    const bool d_appends;
    const size_t d_bytes_stripped;
    const pmt::pmt_t d_failed = pmt::mp("failed");
};

} // namespace

frame_check::sptr frame_check::make(const std::string& mode)
{
    require(mode == "check" || mode == "strip" || mode == "append",
            "mode must be check, strip or append");
    return gnuradio::make_block_sptr<frame_check_impl>(mode);
}

} // namespace gr::hamnet70
