// SPDX-License-Identifier: GPL-3.0-or-later
// Sends one frame from a transmitter to a receiver.

#include <gnuradio/hamnet70/receiver.h>
#include <gnuradio/hamnet70/transmitter.h>
#include <gnuradio/top_block.h>

#include <chrono>
#include <thread>

int main()
{
    const auto flowgraph = gr::make_top_block("consumer");
    const auto transmitter = gr::hamnet70::transmitter::make(400e3, 100e3, 0, "qpsk", true);
    const auto receiver = gr::hamnet70::receiver::make();
    flowgraph->connect(transmitter, 0, receiver, 0);
    transmitter->_post(pmt::mp("in"), pmt::cons(pmt::make_dict(), pmt::make_u8vector(20, 70)));

    flowgraph->start();
    for (int tries = 0; tries < 6000 && receiver->counters()["frames"] == 0; tries++)
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    flowgraph->stop();
    flowgraph->wait();
    return receiver->counters()["frames"] == 1 ? 0 : 1;
}
