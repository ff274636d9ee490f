// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/counters.h"
#include "blocks/common/pdu.h"
#include "blocks/common/streams.h"

namespace gr::hamnet70 {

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

    virtual void handle(const pmt::pmt_t& message)
    {
        if (const auto pdu = parse_pdu(message))
            transform(*pdu);
        else
            drop_malformed("a message that is not a PDU of the right type");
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

    Counters d_counters;

private:
    const pmt::pmt_t d_out = pmt::mp("out");
};

} // namespace gr::hamnet70
