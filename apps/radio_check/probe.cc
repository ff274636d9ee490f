// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_check/probe.h"

#include "blocks/common/pdu.h"
#include "blocks/common/streams.h"
#include "link/wire/frame.h"

namespace gr::hamnet70::app {
namespace {

constexpr size_t max_notes = 2'000'000; ///< of each kind

template <typename Note>
void note(std::vector<Note>& notes, Note next)
{
    if (notes.size() < max_notes)
        notes.push_back(std::move(next));
}

} // namespace

Probe::Probe() : gr::sync_block("probe", complex_stream(), no_streams())
{
    message_port_register_in(pmt::mp("frames"));
    set_msg_handler(pmt::mp("frames"), [this](const pmt::pmt_t& pdu) { note_frame(pdu); });
    message_port_register_in(pmt::mp("tx_done"));
    set_msg_handler(pmt::mp("tx_done"), [this](const pmt::pmt_t& dict) { note_tx_done(dict); });
}

void Probe::begin_burst()
{
    const std::lock_guard lock(d_seen_mutex);
    d_seen.bursts.push_back({ Clock::now() });
}

bool Probe::burst_done() const
{
    const std::lock_guard lock(d_seen_mutex);
    return d_seen.bursts.empty() || d_seen.bursts.back().done != never;
}

Observations Probe::take()
{
    const std::lock_guard lock(d_seen_mutex);
    return std::exchange(d_seen, {});
}

int Probe::work(int count, gr_vector_const_void_star&, gr_vector_void_star&)
{
    Arrival arrival{ Clock::now(), static_cast<size_t>(count) };
    std::vector<gr::tag_t> breaks;
    get_tags_in_window(breaks, 0, 0, count, pmt::mp("rx_time"));
    for (const gr::tag_t& tag : breaks) {
        if (tag.offset == nitems_read(0))
            arrival.after_break = true;
        else
            arrival.samples = std::min<size_t>(arrival.samples, tag.offset - nitems_read(0));
    }
    const std::lock_guard lock(d_seen_mutex);
    note(d_seen.arrivals, arrival);
    return static_cast<int>(arrival.samples);
}

void Probe::note_frame(const pmt::pmt_t& message)
{
    const auto pdu = parse_pdu(message);
    const auto frame = pdu ? link::parse_frame(pdu->data) : std::nullopt;
    if (!frame)
        return;
    const auto number = [&](const char* key) { return pdu->meta.number(key).value_or(0); };
    const std::lock_guard lock(d_seen_mutex);
    note(d_seen.frames, HeardFrame{ frame->src.to_string(), number("cfo_hz"), number("esn0_db"),
                                    number("level_dbfs") });
}

void Probe::note_tx_done(const pmt::pmt_t& message)
{
    const auto report = Metadata::parse(message);
    const std::lock_guard lock(d_seen_mutex);
    if (!report || d_seen.bursts.empty())
        return;
    TestBurst& burst = d_seen.bursts.back();
    burst.done = Clock::now();
    burst.airtime = seconds(report->number("duration_s").value_or(0));
    burst.keying = seconds(report->number("keying_s").value_or(0));
}

} // namespace gr::hamnet70::app
