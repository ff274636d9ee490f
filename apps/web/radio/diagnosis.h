// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "web/radio/radio_facts.h"
#include "web/site/view.h"

#include <deque>
#include <map>
#include <vector>

namespace gr::hamnet70::app::web {

/// Says in words what is wrong with the reception, where the figures tell.
class Diagnosis
{
public:
    explicit Diagnosis(const RadioFacts& facts) : d_facts(facts) {}

    /// Takes the counters of the radio and the receiver, every few seconds.
    void add(const Json& counters, Time now);

    /// `heard` is as AirLog gives it.
    std::vector<std::string> warnings(const Json& heard) const;

private:
    double recent(const char* counter) const;
    void check_level(const Json& heard, std::vector<std::string>& warnings) const;
    void check_frequency(const Json& heard, std::vector<std::string>& warnings) const;
    void check_reception(const Json& heard, std::vector<std::string>& warnings) const;

    const RadioFacts d_facts;
    std::deque<std::pair<Time, std::map<std::string, double>>> d_readings;
};

} // namespace gr::hamnet70::app::web
