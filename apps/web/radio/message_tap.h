// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/streams.h"
#include "common/time.h"
#include "web/site/mailbox.h"

#include <gnuradio/block.h>
#include <gnuradio/top_block.h>

namespace gr::hamnet70::app::web {

/// A block that keeps messages for the server's thread, with the time of their arrival.
class MessageTap final : public gr::block
{
public:
    struct Arrival {
        size_t port; ///< counted in the order of the calls to listen_to()
        pmt::pmt_t message;
        Time time;
    };

    MessageTap() : gr::block("web", no_streams(), no_streams()) {}

    void listen_to(gr::top_block& graph, const gr::basic_block_sptr& source, const char* port)
    {
        message_port_register_in(pmt::mp(port));
        set_msg_handler(pmt::mp(port), [this, number = d_ports++](const pmt::pmt_t& message) {
            mailbox.post({ number, message, Clock::now() });
        });
        graph.msg_connect(source, port, to_basic_block(), port);
    }

    Mailbox<Arrival> mailbox{ 4096 };

private:
    size_t d_ports = 0;
};

} // namespace gr::hamnet70::app::web
