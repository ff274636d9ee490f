// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/frame_check.h>

#include "blocks/modem/pdu_stage.h"
#include "common/require.h"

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
        message_port_register_out(d_text);
    }

private:
    const char* wanted() const override
    {
        return d_appends ? "a PDU of bytes or text" : "a PDU of bytes";
    }

    void handle(const pmt::pmt_t& message) override
    {
        const pmt::pmt_t text = text_as_pdu(message);
        if (text && !d_appends)
            advise("text has no CRC to check. To send it, set Mode to Append CRC");
        PduStage::handle(text && d_appends ? text : message);
    }

    void transform(const Pdu& pdu) override
    {
        if (d_appends) {
            Bytes frame(pdu.data.begin(), pdu.data.end());
            phy::append_crc(frame);
            publish(pdu.meta, frame);
        } else if (phy::has_good_crc(pdu.data)) {
            d_has_passed_one = true;
            publish(pdu.meta, pdu.data.first(pdu.data.size() - d_bytes_stripped));
            if (is_wired(*this, d_text))
                message_port_pub(d_text,
                                 make_text(pdu.data.first(pdu.data.size() - phy::crc_bytes)));
        } else {
            explain(pdu, d_counters.add("crc_failures"));
            message_port_pub(d_failed, make_pdu(pdu.meta, pdu.data));
        }
    }

    void explain(const Pdu& failed, uint64_t failures)
    {
        if (d_has_passed_one)
            return;
        if (!failed.meta.has("esn0_db"))
            advise("a frame that no receiver gave has no good CRC. On the sending side, set Mode "
                   "to Append CRC (mode='append')");
        else if (has_good_crc_once_whitened(failed.data))
            advise("a frame is still whitened. Put a Whitener between the decoder and this block");
        else if (failures >= 3)
            advise("no frame has had a good CRC yet. Either the signal is too weak, or the sender "
                   "must turn on Append CRC");
    }

    const bool d_appends;
    const size_t d_bytes_stripped;
    const pmt::pmt_t d_failed = pmt::mp("failed");
    const pmt::pmt_t d_text = pmt::mp("text");
    bool d_has_passed_one = false;
};

} // namespace

frame_check::sptr frame_check::make(const std::string& mode)
{
    require(mode == "check" || mode == "strip" || mode == "append",
            "mode must be check, strip or append");
    return gnuradio::make_block_sptr<frame_check_impl>(mode);
}

} // namespace gr::hamnet70
