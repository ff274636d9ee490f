// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/counters.h"
#include "io/keying/keyer.h"
#include "io/radio/fault_watch.h"
#include "io/radio/identifier.h"
#include "io/radio/radio.h"

#include <future>
#include <gnuradio/hier_block2.h>

namespace gr::hamnet70 {

class Metadata;

/// The inside of a transceiver block: a sink and a source that share one radio. They are two
/// blocks so that each direction has a thread to wait in.
class RadioPorts
{
public:
    using OpenDevice = std::function<std::unique_ptr<io::RadioDevice>()>;

    /// Opens the PTT line first, as some radios emit while they calibrate.
    RadioPorts(const io::RadioPlan& plan, const OpenDevice& open_device);

    /// Creates the sink and the source inside the block, and its message ports.
    static void wire(const std::shared_ptr<RadioPorts>& ports, gr::hier_block2& block);

    io::Radio& radio() { return d_radio; }
    io::RadioCounters counters() const;
    std::string failure() const;
    io::RadioInfo info() const;
    std::string status_json() const;

private:
    class Sink;
    class Source;
    using OnSent = std::function<void(std::optional<Duration> keying)>;

    bool running() const;
    void start(gr::logger& logger);
    void stop(gr::logger& logger);
    void turn_off();
    /// Runs the action; if it throws, turns the radio off for good and returns false.
    bool attempt(gr::logger& logger, const std::function<void()>& action);

    /// Calls back once the burst has left the antenna, before the tail; not at all if it failed.
    void send(gr::logger& logger, phy::SampleView burst, const OnSent& on_sent);
    void key_and_transmit(gr::logger& logger, phy::SampleView burst, const OnSent& on_sent);
    void identify(gr::logger& logger, bool at_the_end);
    void do_chores(gr::logger& logger);
    void obey_commands(gr::logger& logger);
    Metadata report() const;
    std::string spill_warning() const;

    const std::unique_ptr<io::Keyer> d_keyer; ///< none without a line, or if the radio keys its own
    io::Radio d_radio;
    Counters d_counters{ "bursts_sent",      "bursts_cut",     "bursts_dropped",
                         "bad_length_tags",  "bad_commands",   "samples_outside_bursts",
                         "samples_received", "identifications" };

    std::mutex d_sending; ///< held from keying to releasing
    io::Identifier d_identifier;

    /// Both threads take from the source's queue, so that a command comes before the next burst.
    std::mutex d_commands_mutex;
    std::weak_ptr<gr::basic_block> d_source;

    // Of the source's thread.
    Time d_next_chores;
    std::string d_spill_told;

    mutable std::mutex d_mutex;
    bool d_running = false;
    bool d_stopping = false;
    std::string d_failure;
    io::FaultWatch d_faults;

    std::future<void> d_identifying; ///< last, as its thread uses the others
};

} // namespace gr::hamnet70
