// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/transmitter.h>

#include "blocks/modem/burst_maker.h"
#include "blocks/modem/stream_cutter.h"
#include "link/wire/frame.h"
#include "phy/format/crc.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::hamnet70 {
namespace {

class transmitter_impl : public BurstMaker<transmitter>
{
public:
    explicit transmitter_impl(const transmitter_config& config)
        : gr::block("transmitter", optional_byte_stream(), complex_stream()),
          BurstMaker(config),
          d_append_crc(config.append_crc)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    void forecast(int, gr_vector_int& required) override
    {
        for (int& bytes : required) {
            const bool has_leftover = d_cutter.size() > 0 && input_has_ended(*this);
            bytes = d_continuous || has_burst() || has_leftover ? 0 : 1;
        }
    }

    int general_work(int space,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (inputs.empty())
            return BurstMaker::general_work(space, available, inputs, outputs);
        // In this order, as the last bytes may come just before the end.
        const bool has_ended = input_has_ended(*this) &&
                               detail()->input(0)->buffer()->nitems_written() == nitems_read(0);
        if (!has_burst())
            read({ static_cast<const uint8_t*>(inputs[0]), static_cast<size_t>(available[0]) },
                 has_ended);
        return fill(outputs[0], space, has_ended);
    }

private:
    void handle(const pmt::pmt_t& message) override
    {
        const pmt::pmt_t text = text_as_pdu(message);
        const auto pdu = parse_pdu(text ? text : message);
        if (!pdu)
            return drop("malformed", wrong_type(message, "a PDU of bytes or text"));
        if (text && pdu->data.empty()) // an edit box that was left blank
            return;
        if (!text && !d_append_crc && !phy::has_good_crc(pdu->data))
            advise("a frame does not end with its CRC, so no receiver will take it. For bytes of "
                   "your own, turn on Append CRC here (append_crc=True), and Strip CRC in the "
                   "Receiver");
        if (!text && d_append_crc && pdu->meta.has("end_of_burst") && pdu->meta.has("modcod") &&
            link::parse_frame(pdu->data))
            advise("a link frame gets a second CRC, which spoils it. Behind a MAC or a Mesh Node, "
                   "turn off Append CRC");
        send(pdu->meta, { pdu->data.begin(), pdu->data.end() }, text || d_append_crc);
    }

    void send(const Metadata& meta, Bytes frame, bool append_crc)
    {
        if (append_crc)
            phy::append_crc(frame);
        const size_t bytes = frame.size();
        submit(meta, std::move(frame), bytes);
    }

    /// Takes no more than one frame from the stream, so that the rest waits upstream.
    void read(ByteView bytes, bool has_ended)
    {
        bytes = bytes.first(std::min(bytes.size(), phy::longest_frame_bytes));
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, bytes.size(), d_length_tag);
        bool is_cut_short = has_ended;
        for (const gr::tag_t& tag : tags) {
            const size_t place = tag.offset - nitems_read(0);
            if (place == 0 && d_cutter.size() == 0)
                d_cutter.begin_packet(
                    Metadata().set("bytes", tag.value).integer("bytes").value_or(0));
            else
                bytes = bytes.first(std::min(bytes.size(), place));
            is_cut_short |= place == 0 && d_cutter.size() > 0;
        }
        if (d_cutter.size() == 0) // a frame keeps its MODCOD while it fills
            d_stream_modcod = default_modcod();
        // The sturdier MODCOD where the length is ours to choose.
        const phy::Modcod roomiest = d_stream_modcod.value_or(
            d_cutter.is_in_packet() ? phy::Modcod::qam16 : phy::Modcod::qpsk);
        consume_each(
            static_cast<int>(d_cutter.take(bytes, roomiest->max_frame_bytes - phy::crc_bytes)));
        if (!d_cutter.has_whole_frame() && !(is_cut_short && d_cutter.size() > 0))
            return;
        const phy::Modcod modcod =
            d_stream_modcod.value_or(phy::first_that_holds(d_cutter.size() + phy::crc_bytes));
        send(Metadata().set_text("modcod", modcod->name), d_cutter.cut(), true);
    }

    phy::CodedPacket code(Frame frame) const override
    {
        return phy::encode_packet({ std::move(frame.data), frame.header.modcod });
    }

    const bool d_append_crc;
    StreamCutter d_cutter;
    std::optional<phy::Modcod> d_stream_modcod;
};

} // namespace

transmitter::sptr transmitter::make(const transmitter_config& config)
{
    return gnuradio::make_block_sptr<transmitter_impl>(config);
}

transmitter::sptr transmitter::make(double sample_rate,
                                    double symbol_rate,
                                    double offset,
                                    const std::string& modcod,
                                    bool append_crc,
                                    float amplitude,
                                    int ramp_up,
                                    int idle,
                                    int ramp_down,
                                    const std::string& length_tag)
{
    const burst_config burst{ .sample_rate = sample_rate,
                              .symbol_rate = symbol_rate,
                              .offset = offset,
                              .modcod = modcod,
                              .amplitude = amplitude,
                              .ramp_up = ramp_up,
                              .idle = idle,
                              .ramp_down = ramp_down,
                              .length_tag = length_tag };
    return make(transmitter_config{ burst, append_crc });
}

} // namespace gr::hamnet70
