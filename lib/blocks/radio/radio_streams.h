// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/advice.h"
#include "blocks/common/pdu.h"
#include "blocks/common/streams.h"
#include "blocks/radio/radio_ports.h"
#include "io/radio/burst_collector.h"

#include <boost/thread/thread_only.hpp>
#include <gnuradio/sync_block.h>

// The two blocks inside a transceiver.

namespace gr::hamnet70 {

class RadioPorts::Sink : public gr::sync_block
{
public:
    Sink(const std::string& name, std::shared_ptr<RadioPorts> ports)
        : gr::sync_block(name, complex_stream(), no_streams()),
          d_ports(std::move(ports)),
          d_plan(d_ports->d_radio.plan()),
          d_collector(static_cast<size_t>(d_plan.max_burst_s * d_plan.config.sample_rate),
                      [this](phy::SampleView burst, Outcome outcome) { send(burst, outcome); })
    {
        d_logger = station_logger(d_logger, d_plan.config.callsign);
        message_port_register_out(d_tx_done);
    }

    bool start() override
    {
        d_collector.reset();
        return true;
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        phy::SampleView samples(static_cast<const phy::Sample*>(inputs[0]), count);
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, d_length_key);
        for (const gr::tag_t& tag : tags) {
            if (tag.offset > nitems_read(0)) {
                samples = samples.first(tag.offset - nitems_read(0));
                break;
            }
            announce(tag.value);
        }
        d_ports->d_counters.add("samples_outside_bursts", d_collector.add(samples));
        return d_ports->failure().empty() ? static_cast<int>(samples.size()) : WORK_DONE;
    }

private:
    using Outcome = io::BurstCollector::Outcome;

    void announce(const pmt::pmt_t& length)
    {
        if (pmt::is_integer(length) && pmt::to_long(length) > 0)
            d_collector.announce(pmt::to_long(length));
        else if (pmt::is_uint64(length) && pmt::to_uint64(length) > 0)
            d_collector.announce(pmt::to_uint64(length));
        else
            d_ports->d_counters.drop("bad_length_tags", *d_logger,
                                     "a packet_len tag that is no positive integer");
    }

    void send(phy::SampleView burst, Outcome outcome)
    {
        if (outcome == Outcome::cut) {
            d_ports->d_counters.add("bursts_cut");
            d_logger->warn("the watchdog ends a burst after {:g} s", d_plan.max_burst_s);
        }
        bool sent = false;
        if (outcome != Outcome::unfinished)
            d_ports->send(*d_logger, burst, [&](std::optional<Duration> keying) {
                sent = true;
                d_ports->d_counters.add("bursts_sent");
                tell_done(burst.size(), keying);
            });
        if (!sent) {
            d_ports->d_counters.add("bursts_dropped");
            tell_done(0, std::nullopt);
        }
    }

    void tell_done(size_t samples, std::optional<Duration> keying)
    {
        Metadata report = d_ports->report();
        report.set_number("duration_s", static_cast<double>(samples) / d_plan.config.sample_rate);
        if (keying)
            report.set_number("keying_s", to_seconds(*keying));
        message_port_pub(d_tx_done, report.dict());
    }

    const pmt::pmt_t d_length_key = pmt::mp("packet_len");
    const pmt::pmt_t d_tx_done = pmt::mp("tx_done");
    std::shared_ptr<RadioPorts> d_ports;
    const io::RadioPlan& d_plan;
    io::BurstCollector d_collector;
};

/// Starts and stops the radio: its stop() is what frees a sink that waits in a transmission.
class RadioPorts::Source : public gr::sync_block
{
public:
    Source(const std::string& name, std::shared_ptr<RadioPorts> ports)
        : gr::sync_block(name, no_streams(), complex_stream()), d_ports(std::move(ports))
    {
        d_logger = station_logger(d_logger, d_ports->d_radio.plan().config.callsign);
        message_port_register_in(pmt::mp("command"));
        // A source would end with whatever sends it commands.
        set_msg_handler(pmt::mp("system"), [](const pmt::pmt_t&) {});
    }

    bool start() override
    {
        d_pending.clear();
        d_taken = 0;
        d_after_break = true;
        d_ports->start(*d_logger);
        return true;
    }

    bool stop() override
    {
        d_ports->stop(*d_logger);
        return true;
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        // The scheduler would let a source that returns nothing sleep for 250 ms.
        while (d_taken == d_pending.size()) {
            boost::this_thread::interruption_point();
            if (!d_ports->attempt(*d_logger, [this] { fetch(); }))
                return WORK_DONE;
        }
        if (std::exchange(d_after_break, false))
            tag_break();
        const size_t count = std::min<size_t>(room, d_pending.size() - d_taken);
        std::copy_n(&d_pending[d_taken], count, static_cast<phy::Sample*>(outputs[0]));
        d_taken += count;
        d_ports->d_counters.add("samples_received", count);
        return static_cast<int>(count);
    }

private:
    static constexpr Duration stop_check_interval = seconds(0.05);

    void fetch()
    {
        d_ports->do_chores(*d_logger);
        io::RadioInput input = d_ports->d_radio.receive(stop_check_interval);
        d_after_break = d_after_break || input.after_break;
        d_pending = std::move(input.samples);
        d_taken = 0;
    }

    /// The tags have the form that gr-uhd gives them.
    void tag_break()
    {
        const Time now = Clock::now();
        if (d_first_sample == never)
            d_first_sample = now;
        double whole_s = 0;
        const double fraction_s = std::modf(to_seconds(now - d_first_sample), &whole_s);
        add_item_tag(0, nitems_written(0), pmt::mp("rx_time"),
                     pmt::make_tuple(pmt::from_uint64(static_cast<uint64_t>(whole_s)),
                                     pmt::from_double(fraction_s)));
        add_item_tag(0, nitems_written(0), pmt::mp("rx_rate"),
                     pmt::from_double(d_ports->d_radio.plan().config.sample_rate));
    }

    std::shared_ptr<RadioPorts> d_ports;
    phy::Samples d_pending;
    size_t d_taken = 0;
    bool d_after_break = false;
    Time d_first_sample = never;
};

} // namespace gr::hamnet70
