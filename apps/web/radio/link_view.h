// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "service/tap.h"
#include "web/radio/radio_facts.h"
#include "web/site/view.h"

#include <functional>
#include <gnuradio/hamnet70/receiver.h>

namespace gr::hamnet70::app::web {

/// The functions are called from the server's thread.
struct LinkSources {
    /// The tap's sources.
    enum Source { heard, symbols, sent };

    RadioFacts facts;
    std::shared_ptr<Tap> tap;
    /// What `status --json` prints. For a monitor, an object with `role` and `counters` at least.
    std::function<Json()> status;
    std::function<std::vector<gr_complex>()> take_samples;
};

/// The page of a station, a TNC or a monitor.
std::shared_ptr<View> make_link_view(LinkSources sources);

/// The same, with a tap in the flowgraph, which has not started yet. `sender` is the block that
/// gives our own frames, with its port.
std::shared_ptr<View> make_link_view(gr::top_block& graph,
                                     const receiver::sptr& receiver,
                                     const std::pair<gr::basic_block_sptr, const char*>& sender,
                                     const RadioFacts& facts,
                                     std::function<Json()> status);

} // namespace gr::hamnet70::app::web
