// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/header_decoder.h>

#include "blocks/common/advice.h"
#include "blocks/common/counters.h"
#include "blocks/common/streams.h"
#include "blocks/common/wiring.h"
#include "blocks/modem/input_reader.h"
#include "blocks/modem/ladder_keys.h"
#include "blocks/modem/preamble_tag.h"
#include "common/require.h"
#include "phy/rx/decode/packet_decoder.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::hamnet70 {
namespace {

class header_decoder_impl : public header_decoder
{
public:
    explicit header_decoder_impl(double symbol_rate_hz)
        : gr::block("header_decoder", complex_stream(), no_streams()),
          d_decoder(symbol_rate_hz),
          d_collector(
              symbol_rate_hz,
              {
                  .on_header = [](const phy::Arrival&, double) {},
                  .on_bad_header = [this] { d_counters.add("bad_headers"); },
                  .on_complete =
                      [this](const phy::Arrival& arrival, const phy::PacketSamples& samples) {
                          publish(arrival, samples);
                      },
                  .on_abandoned = [this](const phy::Arrival&) { d_counters.add("abandoned"); },
              })
    {
        message_port_register_out(d_out);
        message_port_register_out(d_symbols);
        message_port_register_out(d_ldpc);
    }

    bool start() override
    {
        if (detail()->input(0)->buffer()->link()->name() != "preamble_correlator")
            d_logger->info("its input needs the tags of a Preamble Correlator");
        return true;
    }

    void forecast(int, gr_vector_int& required) override { required[0] = d_input.required(); }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const auto portion = d_input.peek(inputs[0], available[0]);
        d_collector.process(portion.samples, {}, preambles_in(portion));
        d_position += std::ssize(portion.samples);
        if (portion.is_last)
            d_collector.finish();
        d_input.consume(portion);
        return 0;
    }

    Counters::Values counters() const override { return d_counters.values(); }

private:
    std::vector<phy::Acquisition> preambles_in(const InputReader::Portion& portion)
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, portion.first, portion.first + portion.samples.size(), d_key);
        std::vector<phy::Acquisition> acquisitions;
        for (const gr::tag_t& tag : tags) {
            const int64_t position = d_position + static_cast<int64_t>(tag.offset - portion.first);
            if (const auto acquisition = parse_preamble_tag(tag.value, position))
                acquisitions.push_back(*acquisition);
            else
                d_counters.drop("malformed", *d_logger, "a preamble tag with missing or bad keys");
        }
        return acquisitions;
    }

    void publish(const phy::Arrival& arrival, const phy::PacketSamples& samples)
    {
        phy::HeardPacket packet;
        d_decoder.demodulate(arrival, samples);
        d_decoder.describe(arrival, packet);
        const Metadata meta = to_metadata(d_decoder.report(arrival));
        if (phy::is_ladder(arrival.header.modcod)) {
            if (!is_wired(*this, d_ldpc))
                d_advice.give(*d_logger,
                              "packets in an LDPC MODCOD leave by the port ldpc, which is "
                              "not connected. Connect an LDPC Decoder to it");
            publish(d_ldpc, with_ladder_keys(meta, arrival.header), packet);
            return;
        }
        if (!is_wired(*this, d_out))
            d_advice.give(*d_logger, "packets in QPSK or 16-QAM leave by the port out, which is "
                                     "not connected. Connect a Viterbi Decoder to it");
        publish(d_out, meta, packet);
    }

    void publish(const pmt::pmt_t& port, const Metadata& meta, const phy::HeardPacket& packet)
    {
        d_counters.add("packets");
        message_port_pub(port, make_pdu(meta, packet.soft_bits));
        message_port_pub(d_symbols, make_pdu(meta, packet.symbols));
    }

    const pmt::pmt_t d_key = pmt::mp(preamble_tag_key);
    const pmt::pmt_t d_out = pmt::mp("out");
    const pmt::pmt_t d_symbols = pmt::mp("symbols");
    const pmt::pmt_t d_ldpc = pmt::mp("ldpc");
    phy::PacketDecoder d_decoder;
    InputReader d_input{ *this };
    phy::PacketCollector d_collector;
    int64_t d_position = 0; ///< of the collector's next input
    Advice d_advice;
    Counters d_counters{ "packets", "bad_headers", "abandoned", "malformed" };
};

} // namespace

header_decoder::sptr header_decoder::make(double symbol_rate)
{
    require_range("symbol_rate", symbol_rate, 1, 1e8);
    return gnuradio::make_block_sptr<header_decoder_impl>(symbol_rate);
}

} // namespace gr::hamnet70
