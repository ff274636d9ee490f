// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/streams.h"
#include "common/time.h"
#include "service/mailbox.h"

#include <gnuradio/block.h>
#include <gnuradio/top_block.h>

namespace gr::hamnet70::app {

/// The way in and out of a flowgraph for a thread that is not one of its own. Connect it before the
/// flowgraph starts.
class Tap final : public gr::block
{
public:
    struct Arrival {
        int source; ///< as given to listen_to()
        pmt::pmt_t message;
        Time time;
    };

    static std::shared_ptr<Tap> make() { return gnuradio::make_block_sptr<Tap>(); }
    Tap() : gr::block("tap", no_streams(), no_streams()) { message_port_register_out(d_out); }

    /// Messages keep their order among the ports that are given the same number.
    void listen_to(gr::top_block& graph,
                   const gr::basic_block_sptr& block,
                   const char* port,
                   int source = 0)
    {
        const pmt::pmt_t input = pmt::mp("in" + std::to_string(source));
        if (!has_msg_port(input))
            message_port_register_in(input);
        set_msg_handler(input, [this, source](const pmt::pmt_t& message) {
            arrivals.post({ source, message, Clock::now() });
        });
        graph.msg_connect(block, pmt::mp(port), to_basic_block(), input);
    }

    void send_to(gr::top_block& graph, const gr::basic_block_sptr& block, const char* port)
    {
        graph.msg_connect(to_basic_block(), d_out, block, pmt::mp(port));
    }
    void send(const pmt::pmt_t& message) { message_port_pub(d_out, message); }

    Mailbox<Arrival> arrivals{ 10'000 };

private:
    const pmt::pmt_t d_out = pmt::mp("out");
};

} // namespace gr::hamnet70::app
