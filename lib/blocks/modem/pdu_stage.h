// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/advice.h"
#include "blocks/common/counters.h"
#include "blocks/common/pdu.h"
#include "blocks/common/streams.h"
#include "blocks/common/wiring.h"
#include "phy/format/crc.h"
#include "phy/format/whitening.h"

namespace gr::hamnet70 {

inline bool has_good_crc_once_whitened(ByteView data)
{
    Bytes frame(data.begin(), data.end());
    phy::whiten(frame);
    return phy::has_good_crc(frame);
}

/// The common part of the blocks that turn each PDU at port `in` into one at port `out`.
template <typename Interface>
class PduStage : public Interface
{
public:
    Counters::Values counters() const override { return d_counters.values(); }

protected:
    explicit PduStage(std::initializer_list<const char*> counts = { "pdus", "malformed" })
        : d_counters(counts)
    {
        this->message_port_register_in(pmt::mp("in"));
        this->message_port_register_out(d_out);
        this->set_msg_handler(pmt::mp("in"),
                              [this](const pmt::pmt_t& message) { handle(message); });
    }

    virtual void transform(const Pdu& pdu) = 0;

    virtual const char* wanted() const { return "a PDU of bytes"; }

    virtual void handle(const pmt::pmt_t& message)
    {
        if (const auto pdu = parse_pdu(message))
            transform(*pdu);
        else
            drop_malformed(wrong_type(message, wanted()));
    }

    void publish(const Metadata& meta, ByteView data)
    {
        d_counters.add("pdus");
        this->message_port_pub(d_out, make_pdu(meta, data));
    }

    void drop_malformed(std::string_view reason)
    {
        d_counters.drop("malformed", *this->d_logger, reason);
    }

    void advise(const char* text) { d_advice.give(*this->d_logger, text); }

    /// For the encoders, since a stage that is missing before them shows only in the receiver.
    void check_is_whitened_frame(ByteView data)
    {
        if (has_good_crc_once_whitened(data))
            return;
        advise(phy::has_good_crc(data)
                   ? "a frame is not whitened, so no receiver will take it. Put a Whitener "
                     "between the Frame Check and this block"
                   : "a frame does not end with its CRC, so no receiver will take it. This block "
                     "belongs behind a Frame Check that is set to Append CRC, and a Whitener");
    }

    Counters d_counters;

private:
    Advice d_advice;
    const pmt::pmt_t d_out = pmt::mp("out");
};

} // namespace gr::hamnet70
