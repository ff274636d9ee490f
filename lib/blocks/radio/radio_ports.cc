// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/radio_ports.h"

#include "blocks/common/hier_ports.h"
#include "blocks/common/pdu.h"
#include "common/text.h"
#include "io/radio/burst_collector.h"

#include <boost/thread/thread_only.hpp>
#include <gnuradio/sync_block.h>

namespace gr::hamnet70 {

class RadioPorts::Sink : public gr::sync_block
{
public:
    Sink(const std::string& name, std::shared_ptr<RadioPorts> ports)
        : gr::sync_block(name, complex_stream(), no_streams()),
          d_ports(std::move(ports)),
          d_collector(static_cast<size_t>(d_ports->d_config.max_burst_s * sample_rate_hz()),
                      [this](phy::SampleView burst, Outcome outcome) { send(burst, outcome); })
    {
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

    double sample_rate_hz() const { return d_ports->d_config.sample_rate_hz; }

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
            d_logger->warn("the watchdog ends a burst after {:g} s", d_ports->d_config.max_burst_s);
        }
        d_sent = false;
        if (outcome != Outcome::unfinished)
            d_ports->attempt(*d_logger, [&] { key_and_transmit(burst); });
        if (!d_sent) {
            d_ports->d_counters.add("bursts_dropped");
            message_port_pub(d_tx_done, Metadata().set_number("duration_s", 0).dict());
        }
    }

    void key_and_transmit(phy::SampleView burst)
    {
        const double duration_s = static_cast<double>(burst.size()) / sample_rate_hz();
        Metadata report = Metadata().set_number("duration_s", duration_s);
        if (!d_ports->d_config.keyer) {
            transmit(burst, report);
            return;
        }
        try {
            d_ports->d_config.keyer->key_for(seconds(duration_s), [&](Duration keying) {
                transmit(burst, report.set_number("keying_s", to_seconds(keying)));
            });
        } catch (const std::runtime_error& error) {
            if (d_ports->running())
                throw;
            // A line that may have stayed keyed is news even while the radio stops.
            d_logger->error("{:s}", printable(error.what()));
        }
    }

    void transmit(phy::SampleView burst, const Metadata& report)
    {
        // An attempt of its own, so that a radio that fails is off before the line is released.
        d_sent = d_ports->attempt(*d_logger, [&] { d_ports->d_device->transmit(burst); });
        if (d_sent) {
            d_ports->d_counters.add("bursts_sent");
            message_port_pub(d_tx_done, report.dict());
        }
    }

    const pmt::pmt_t d_length_key = pmt::mp("packet_len");
    const pmt::pmt_t d_tx_done = pmt::mp("tx_done");
    std::shared_ptr<RadioPorts> d_ports;
    io::BurstCollector d_collector;
    bool d_sent = false;
};

/// Starts and stops the radio: its stop() is what frees a sink that waits in a transmission.
class RadioPorts::Source : public gr::sync_block
{
public:
    Source(const std::string& name, std::shared_ptr<RadioPorts> ports)
        : gr::sync_block(name, no_streams(), complex_stream()), d_ports(std::move(ports))
    {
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
        d_ports->stop();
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
    void fetch()
    {
        io::RadioInput input = d_ports->d_device->receive(stop_check_interval);
        d_after_break = d_after_break || input.after_break;
        d_pending = std::move(input.samples);
        d_taken = 0;
    }

    /// The value has the form that gr-uhd gives it: whole seconds, and the fraction.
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
    }

    std::shared_ptr<RadioPorts> d_ports;
    phy::Samples d_pending;
    size_t d_taken = 0;
    bool d_after_break = false;
    Time d_first_sample = never;
};

RadioPortsConfig open_ports(const RadioPlan& plan)
{
    RadioPortsConfig ports{ plan.sample_rate_hz, plan.max_burst_s, plan.receive_only };
    if (plan.ptt.kind != io::Ptt::Kind::none && !plan.ptt.in_radio())
        ports.keyer = std::make_shared<io::Keyer>(plan.ptt);
    return ports;
}

RadioPorts::RadioPorts(std::shared_ptr<io::RadioDevice> device, const RadioPortsConfig& config)
    : d_device(std::move(device)), d_config(config)
{
}

void RadioPorts::wire(const std::shared_ptr<RadioPorts>& ports, gr::hier_block2& block)
{
    block.connect(gnuradio::make_block_sptr<Source>(block.name(), ports), 0, block.self(), 0);
    if (ports->d_config.receive_only)
        return;
    const auto sink = gnuradio::make_block_sptr<Sink>(block.name(), ports);
    block.connect(block.self(), 0, sink, 0);
    expose_output(block, sink, "tx_done", "tx_done");
}

io::RadioCounters RadioPorts::counters() const
{
    io::RadioCounters all = d_device->counters();
    all.merge(d_counters.values());
    if (d_config.keyer)
        all["ptt_watchdog_releases"] = d_config.keyer->watchdog_releases();
    return all;
}

io::RadioInfo RadioPorts::info() const
{
    io::RadioInfo info = d_device->info();
    for (auto& [key, value] : info)
        value = printable(value);
    return info;
}

std::string RadioPorts::failure() const
{
    const std::lock_guard lock(d_mutex);
    return d_failure;
}

bool RadioPorts::running() const
{
    const std::lock_guard lock(d_mutex);
    return d_running;
}

void RadioPorts::start(gr::logger& logger)
{
    {
        const std::lock_guard lock(d_mutex);
        d_running = true;
        d_failure.clear();
    }
    if (const io::RadioInfo known = info(); known.contains("warning"))
        logger.warn("{:s}", known.at("warning"));
    if (d_config.keyer)
        d_config.keyer->start();
    attempt(logger, [this] { d_device->start(); });
}

void RadioPorts::stop()
{
    {
        const std::lock_guard lock(d_mutex);
        d_running = false;
    }
    turn_off();
}

// The sink's thread releases the line, when its burst has ended and the tail has passed.
void RadioPorts::turn_off()
{
    if (d_config.keyer)
        d_config.keyer->stop();
    d_device->stop();
}

bool RadioPorts::attempt(gr::logger& logger, const std::function<void()>& action)
{
    try {
        if (!running())
            return false;
        action();
        return true;
    } catch (const std::exception& error) {
        // Once the radio is stopping, the other direction's errors are only the consequence.
        if (const std::lock_guard lock(d_mutex); std::exchange(d_running, false)) {
            d_failure = printable(error.what());
            logger.error("{:s}", d_failure);
            if (d_config.on_failure)
                d_config.on_failure();
        }
        turn_off();
        return false;
    }
}

} // namespace gr::hamnet70
