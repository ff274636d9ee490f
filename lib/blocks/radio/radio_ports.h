// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/counters.h"
#include "blocks/common/streams.h"
#include "blocks/radio/radio_plan.h"
#include "io/keying/keyer.h"
#include "io/radio/radio_device.h"

#include <gnuradio/hier_block2.h>
#include <mutex>

namespace gr::hamnet70 {

/// How often a source that waits for samples looks whether its flowgraph has stopped.
inline constexpr Duration stop_check_interval = seconds(0.05);

struct RadioPortsConfig {
    double sample_rate_hz = 0;
    double max_burst_s = 0; ///< a longer burst is cut off
    bool receive_only = false;
    std::shared_ptr<io::Keyer> keyer; ///< none without a line, or if the radio keys its own
    std::function<void()> on_failure; ///< may be empty
};

/// Opens the PTT line. Call it before the radio is opened, as some emit while they calibrate.
RadioPortsConfig open_ports(const RadioPlan& plan);

/// The inside of a transceiver block: a sink and a source that share one radio. They are two
/// blocks so that each direction has a thread to wait in.
class RadioPorts
{
public:
    RadioPorts(std::shared_ptr<io::RadioDevice> device, const RadioPortsConfig& config);

    /// Creates the sink and the source inside the block, and its port tx_done.
    static void wire(const std::shared_ptr<RadioPorts>& ports, gr::hier_block2& block);

    io::RadioCounters counters() const;
    std::string failure() const;
    io::RadioInfo info() const;

private:
    class Sink;
    class Source;

    bool running() const;
    void start(gr::logger& logger);
    void stop();
    void turn_off();
    /// Runs the action; if it throws, turns the radio off for good and returns false.
    bool attempt(gr::logger& logger, const std::function<void()>& action);

    const std::shared_ptr<io::RadioDevice> d_device;
    const RadioPortsConfig d_config;
    Counters d_counters{ "bursts_sent",
                         "bursts_cut",
                         "bursts_dropped",
                         "bad_length_tags",
                         "samples_outside_bursts",
                         "samples_received" };

    mutable std::mutex d_mutex;
    bool d_running = false;
    std::string d_failure;
};

/// A public transceiver block over any radio.
template <typename Interface>
class TransceiverOf final : public Interface
{
public:
    TransceiverOf(const std::string& name,
                  std::shared_ptr<io::RadioDevice> device,
                  const RadioPortsConfig& config)
        : gr::hier_block2(
              name, config.receive_only ? no_streams() : complex_stream(), complex_stream()),
          d_ports(std::make_shared<RadioPorts>(std::move(device), config))
    {
        RadioPorts::wire(d_ports, *this);
    }

    io::RadioCounters counters() const override { return d_ports->counters(); }
    std::string failure() const override { return d_ports->failure(); }
    io::RadioInfo info() const override { return d_ports->info(); }

private:
    std::shared_ptr<RadioPorts> d_ports;
};

} // namespace gr::hamnet70
