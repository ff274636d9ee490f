// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/radio_ports.h"

#include "blocks/common/hier_ports.h"
#include "blocks/common/pdu.h"
#include "blocks/radio/radio_commands.h"
#include "blocks/radio/radio_streams.h"
#include "common/text.h"
#include "io/radio/radio_status.h"

#include <thread>

namespace gr::hamnet70 {
namespace {

/// For a pause in which to identify. A busy network leaves none, and repeats what it loses.
constexpr Duration patience_at_the_end = seconds(0.3);
constexpr Duration patience_while_running = seconds(20);

std::unique_ptr<io::Keyer> open_keyer(const io::RadioPlan& plan)
{
    const bool needs_none =
        plan.ptt.kind == io::Ptt::Kind::none || (plan.ptt.in_radio() && !plan.simulated);
    return needs_none ? nullptr : std::make_unique<io::Keyer>(plan.ptt);
}

bool is_busy(const std::future<void>& work)
{
    return work.valid() && work.wait_for(Duration()) != std::future_status::ready;
}

} // namespace

RadioPorts::RadioPorts(const io::RadioPlan& plan, const OpenDevice& open_device)
    : d_keyer(open_keyer(plan)), d_radio(open_device(), plan), d_identifier(plan)
{
}

void RadioPorts::wire(const std::shared_ptr<RadioPorts>& ports, gr::hier_block2& block)
{
    const auto source = gnuradio::make_block_sptr<Source>(block.name(), ports);
    ports->d_source = source;
    block.connect(source, 0, block.self(), 0);
    expose_input(block, source, "command");
    if (ports->d_radio.plan().config.receive_only)
        return;
    const auto sink = gnuradio::make_block_sptr<Sink>(block.name(), ports);
    block.connect(block.self(), 0, sink, 0);
    expose_output(block, sink, "tx_done", "tx_done");
}

io::RadioCounters RadioPorts::counters() const
{
    io::RadioCounters all = d_radio.counters();
    all.merge(d_counters.values());
    if (d_keyer)
        all["ptt_watchdog_releases"] = d_keyer->watchdog_releases();
    return all;
}

io::RadioInfo RadioPorts::info() const
{
    io::RadioInfo info = d_radio.info();
    for (auto& [key, value] : info)
        value = printable(value);
    return info;
}

std::string RadioPorts::status_json() const
{
    std::unique_lock lock(d_mutex);
    std::vector<std::string> problems = d_faults.problems(Clock::now());
    lock.unlock();
    if (std::string spill = spill_warning(); !spill.empty())
        problems.push_back(std::move(spill));
    return io::to_json(d_radio, problems);
}

std::string RadioPorts::spill_warning() const
{
    return d_radio.plan().spill_warning(d_radio.state().controls.sending_hz(), d_radio.traits());
}

Metadata RadioPorts::report() const
{
    const io::RadioState state = d_radio.state();
    Metadata report;
    report.set_number("deaf_time_s", to_seconds(state.timing.deaf_time))
        .set_number("reply_delay_s", to_seconds(state.timing.reply_delay))
        .set_number("latency_s", to_seconds(state.timing.latency))
        .set_number("ptt_lead_s", to_seconds(d_radio.plan().ptt.lead))
        .set_number("ptt_tail_s", to_seconds(d_radio.plan().ptt.tail))
        .set_number("max_backoff_db", state.max_backoff_db);
    if (state.noise_dbfs)
        report.set_number("noise_dbfs", *state.noise_dbfs);
    return report;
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
        d_stopping = false;
        d_failure.clear();
    }
    if (const io::RadioInfo known = info(); known.contains("warning"))
        logger.warn("{:s}", known.at("warning"));
    if (d_keyer)
        d_keyer->start();
    attempt(logger, [this] { d_radio.start(); });
}

void RadioPorts::stop(gr::logger& logger)
{
    {
        const std::lock_guard lock(d_mutex);
        d_stopping = true;
    }
    // Receiving goes on meanwhile, to find a pause and to learn that the burst has left.
    const auto await_identification = [&] {
        while (is_busy(d_identifying) &&
               attempt(logger, [this] { d_radio.receive(seconds(0.005)); }))
            ;
        d_identifying = {};
    };
    await_identification();
    if (d_identifier.is_active()) {
        d_radio.cut_bursts_short(true);
        d_identifying = std::async(std::launch::async, [&] { identify(logger, true); });
        await_identification();
    }
    {
        const std::lock_guard lock(d_mutex);
        d_running = false;
    }
    turn_off();
}

// The thread that sends releases the line, when its burst has ended and the tail has passed.
void RadioPorts::turn_off()
{
    if (d_keyer)
        d_keyer->stop();
    d_radio.stop();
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
        if (const std::lock_guard lock(d_mutex); std::exchange(d_running, false) && !d_stopping) {
            d_failure = printable(error.what());
            logger.error("{:s}", d_failure);
        }
        turn_off();
        return false;
    }
}

void RadioPorts::send(gr::logger& logger, phy::SampleView burst, const OnSent& on_sent)
{
    obey_commands(logger);
    const std::lock_guard sending(d_sending);
    if (const std::lock_guard lock(d_mutex); d_stopping)
        return;
    const auto identified = d_identifier.precede(burst, Clock::now());
    d_counters.add("identifications", identified ? 1 : 0);
    attempt(logger, [&] { key_and_transmit(logger, identified ? *identified : burst, on_sent); });
}

void RadioPorts::key_and_transmit(gr::logger& logger, phy::SampleView burst, const OnSent& on_sent)
{
    // An attempt of its own, so that a radio that fails is off before the line is released.
    const auto transmit = [&](std::optional<Duration> keying) {
        if (attempt(logger, [&] { d_radio.transmit(burst); }))
            on_sent(keying);
    };
    if (!d_keyer)
        return transmit(std::nullopt);
    try {
        const double airtime_s =
            static_cast<double>(burst.size()) / d_radio.plan().config.sample_rate;
        d_keyer->key_for(seconds(airtime_s), transmit);
    } catch (const std::runtime_error& error) {
        if (const std::lock_guard lock(d_mutex); d_running && !d_stopping)
            throw;
        // A line that may have stayed keyed is news even while the radio stops.
        logger.error("{:s}", printable(error.what()));
    }
}

void RadioPorts::identify(gr::logger& logger, bool at_the_end)
{
    const Time since = Clock::now();
    for (;; std::this_thread::sleep_for(seconds(0.005))) {
        const std::lock_guard sending(d_sending);
        const Time now = Clock::now();
        const link::IdentificationTimer& timer = d_identifier.timer();
        if (const std::lock_guard lock(d_mutex);
            !d_running || !(at_the_end ? timer.owed() : timer.overdue(now) && !d_stopping))
            return;
        if (d_radio.channel_is_clear() ||
            now - since >= (at_the_end ? patience_at_the_end : patience_while_running)) {
            d_radio.cut_bursts_short(false);
            attempt(logger, [&] {
                key_and_transmit(logger, d_identifier.alone(),
                                 [this](auto) { d_counters.add("identifications"); });
            });
            return;
        }
    }
}

void RadioPorts::do_chores(gr::logger& logger)
{
    obey_commands(logger);
    const Time now = Clock::now();
    if (now < d_next_chores)
        return;
    d_next_chores = now + seconds(0.5);

    const io::RadioCounters counters = d_radio.counters();
    std::unique_lock lock(d_mutex);
    std::vector<std::string> news = d_faults.update(counters, now);
    lock.unlock();
    if (const std::string spill = spill_warning();
        std::exchange(d_spill_told, spill) != spill && !spill.empty())
        news.push_back(spill);
    for (const std::string& sentence : news)
        logger.warn("{:s}", sentence);

    if (const std::unique_lock idle(d_sending, std::try_to_lock);
        idle && d_identifier.timer().overdue(now) && !is_busy(d_identifying))
        d_identifying =
            std::async(std::launch::async, [this, &logger] { identify(logger, false); });
}

void RadioPorts::obey_commands(gr::logger& logger)
{
    static const pmt::pmt_t port = pmt::mp("command");
    const std::lock_guard in_order(d_commands_mutex);
    const gr::basic_block_sptr source = d_source.lock();
    while (const pmt::pmt_t command = source ? source->delete_head_nowait(port) : nullptr) {
        try {
            const double gain_db = d_radio.state().frontend.rx_gain_db;
            d_radio.change(
                [&](io::RadioControls& wanted) { obey_radio_command(command, gain_db, wanted); });
        } catch (const std::invalid_argument& error) {
            d_counters.drop("bad_commands", logger, std::string("a command: ") + error.what());
        }
    }
}

} // namespace gr::hamnet70
