// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/hints/name_quantities.h"

#include "common/text.h"

#include <algorithm>
#include <array>
#include <regex>
#include <set>
#include <vector>

namespace gr::hamnet70::io {
namespace {

constexpr double highest_rate_hz = 62e6;

/// A number with a unit, or with the bare M or k of rtl_433.
struct Quantity {
    std::string label; ///< the word before it
    std::string unit;  ///< "hz", "sps", "m" or "k"
    double value = 0;
    std::string doubt; ///< its text, if it can be read in two ways
};

/// Two runs of digits with a mark between them: one number, or a count and then a number?
struct Pair {
    std::string head;
    std::string tail;
    std::string scale;     ///< a prefix or an exponent
    bool is_glued = false; ///< the head ends a word, as in take2_4Msps

    double unit() const { return to_hz("1" + scale).value_or(0); }
    double tail_alone() const { return to_hz(tail + scale).value_or(0); }
    double as_decimal() const { return to_hz(head + "." + tail + scale).value_or(0); }
    double as_thousands() const
    {
        return tail.size() == 3 ? to_hz(head + tail + scale).value_or(0) : 0;
    }
};

bool labels_rate(const std::string& word)
{
    static const std::set<std::string> words{ "fs", "sr", "rate", "samplerate", "srate" };
    return words.contains(word);
}

bool labels_centre(const std::string& word)
{
    static const std::set<std::string> words{ "f",         "fc",     "cf",    "freq",
                                              "frequency", "center", "centre" };
    return words.contains(word);
}

bool labels_neither(const std::string& word)
{
    static const std::set<std::string> words{ "bw", "bandwidth", "offset", "shift", "span" };
    return words.contains(word);
}

bool is_in_70_cm(double hz) { return hz >= 420e6 && hz <= 450e6; }

/// What RTL-SDR, Airspy, USRP and LimeSDR offer, besides whole millions.
bool is_usual_rate(double hz)
{
    constexpr std::array usual_khz{ 250,  1024, 1250, 1536, 1800, 1920,  2048,  2160,  2400, 2500,
                                    2560, 2880, 3200, 3840, 7680, 12500, 15360, 30720, 61440 };
    return std::ranges::any_of(usual_khz, [&](int khz) { return khz * 1e3 == hz; });
}

bool may_be_one_rate(const Pair& pair)
{
    if (pair.is_glued)
        return is_usual_rate(pair.as_decimal());
    if (pair.unit() >= 1e6)
        return pair.as_decimal() < highest_rate_hz;
    return is_usual_rate(pair.as_thousands()) || (pair.unit() == 1e3 && pair.tail.size() == 1);
}

bool may_be_one_centre(const Pair& pair)
{
    if (pair.unit() >= 1e9)
        return pair.head.size() == 1;
    if (pair.unit() < 1e6)
        return pair.as_thousands() >= lowest_sure_centre_hz;
    if (pair.tail_alone() < lowest_sure_centre_hz || is_in_70_cm(pair.as_decimal()))
        return true;
    const bool is_year = pair.head.size() == 4 && pair.head.starts_with("20");
    return !pair.is_glued && !is_year && pair.as_decimal() >= lowest_sure_centre_hz;
}

bool may_be_one_number(const Pair& pair, bool is_rate)
{
    if (pair.tail.starts_with('0'))
        return true;
    if (pair.head.size() > 4 || (pair.head.size() > 1 && pair.head.starts_with('0')))
        return false;
    return is_rate ? may_be_one_rate(pair) : may_be_one_centre(pair);
}

/// `before` is all of the name that precedes the number.
std::optional<Quantity> read_quantity(const std::string& before,
                                      const std::string& number,
                                      const std::string& scale,
                                      const std::string& unit)
{
    static const std::regex context(R"(([a-z]*)([ _=-]?)(?:(\d+)([^a-z\d.]|[^ -~]+))?$)");
    // A date, a time, a decimal number or a sample type does not go on.
    static const std::regex complete(
        R"((?:\d\d([-_:.])\d\d\1(\d\d|\d{4})|\d\.\d+|c[fsu](8|16|32)).$)");
    // The tail of 1.2.4Msps or of _.5Msps, and a rate that is not the samples'.
    static const std::regex not_ours(
        R"(((^|[^a-z])\.|(sym|symbol|baud|bit|data|chip)[ _-]?rate[ _=-]?)$)");
    std::smatch near;
    std::regex_search(before, near, context);
    const std::string word = near[1];
    const bool has_head = near[3].matched;
    const bool is_glued = !word.empty() && near.length(2) == 0 && !labels_rate(word) &&
                          !labels_centre(word) && !labels_neither(word);
    const auto value = to_hz(number + scale);
    if (!value || (is_glued && !has_head) || std::regex_search(before, not_ours))
        return std::nullopt;

    Quantity found{ has_head ? "" : word, unit.empty() ? scale : unit, *value };
    if (!has_head || std::regex_search(before, complete))
        return found;
    const Pair pair{ near[3], number, scale, is_glued };
    const bool is_rate = found.unit == "sps" || found.unit == "k" || labels_rate(word);
    const bool has_comma = near[4] == ",";
    const size_t point = number.find('.');
    // 2,400ksps, 1,296MHz and 1,296.2MHz, but not 2,048Msps or 433,920MHz.
    const bool may_be_thousands = has_comma && std::min(point, number.size()) == 3 &&
                                  (pair.unit() < 1e6 || (!is_rate && pair.head.size() == 1));
    if (!may_be_thousands && (point != std::string::npos || !may_be_one_number(pair, is_rate)))
        return found;
    found.label = word;
    if (has_comma && !may_be_thousands && !is_glued && pair.unit() >= 1e6)
        found.value = pair.as_decimal();
    else
        found.doubt = printable(near.format("$3$4") + number + scale + unit);
    return found;
}

std::vector<Quantity> find_quantities(const std::string& stem)
{
    static const std::regex pattern(R"((\d+(?:\.\d+)?) ?(e\+?\d+|[kmg]|)(hz|sps|)(?![a-z\d]))");
    std::vector<Quantity> found;
    for (std::sregex_iterator match(stem.begin(), stem.end(), pattern), end; match != end;
         ++match) {
        const std::smatch& part = *match;
        if (part.length(3) == 0 && part[2] != "m" && part[2] != "k")
            continue;
        if (const auto quantity =
                read_quantity(stem.substr(0, part.position()), part[1], part[2], part[3]))
            found.push_back(*quantity);
    }
    return found;
}

/// rtl_433 writes g001_433.92M_250k, and its users keep the end when they rename a file. It also
/// reads names in which one of the two is spelt out, but there the other may mean anything.
bool mark_rtl_433(const std::string& stem, bool is_cu8, std::vector<Quantity>& quantities)
{
    static const std::regex as_written(R"(g\d+[\W_][\d.]+m[\W_][\d.]+k)");
    const auto count = [&](const char* unit) {
        return std::ranges::count(quantities, unit, &Quantity::unit);
    };
    const auto only = [&](const char* unit, const char* spelt_out) -> Quantity* {
        return count(unit) == 1 && count(spelt_out) == 0
                   ? &*std::ranges::find(quantities, unit, &Quantity::unit)
                   : nullptr;
    };
    Quantity* centre = only("m", "hz");
    Quantity* rate = only("k", "sps");
    const bool both = centre != nullptr && rate != nullptr &&
                      (centre->value >= lowest_sure_centre_hz || !centre->doubt.empty() ||
                       std::regex_match(stem, as_written));
    if (centre != nullptr && (both || is_in_70_cm(centre->value)))
        centre->unit = "hz";
    if (rate != nullptr && (both || (is_cu8 && count("hz") == 1 && is_usual_rate(rate->value))))
        rate->unit = labels_neither(rate->label) ? "k" : "sps";
    return both;
}

/// Values that disagree say nothing.
std::optional<double> only_value(const std::set<double>& values)
{
    return values.size() == 1 ? std::optional(*values.begin()) : std::nullopt;
}

} // namespace

std::optional<double> to_hz(std::string number)
{
    std::replace_if(
        number.begin(), number.end(), [](char c) { return c == '_' || c == ','; }, '.');
    return parse_quantity(number + "hz");
}

Hints parse_quantities(const std::string& stem, const std::string& extension)
{
    // SDR++, and SDR#, HDSDR, SDRuno and hackrf_transfer, put the centre here however low it is.
    static const std::regex centre_in_place(
        R"(baseband_\d+hz_\d\d-\d\d-\d\d|\d{8}_\d{6}z_\d+k?hz)");
    std::vector<Quantity> quantities = find_quantities(stem);
    Hints hints{ mark_rtl_433(stem, extension == "cu8", quantities) ? rtl_433_origin : "the name" };
    hints.centre_may_be_rate = !std::regex_search(stem, centre_in_place);
    std::set<double> rates;
    std::set<double> centres;
    std::set<double> low_values;
    for (const Quantity& found : quantities) {
        if (found.unit.size() == 1 || (found.unit == "hz" && labels_neither(found.label)))
            continue;
        const bool is_rate =
            found.unit == "sps" || (found.value < highest_rate_hz && labels_rate(found.label));
        if (!found.doubt.empty())
            (is_rate ? hints.doubtful_rate : hints.doubtful_centre) = found.doubt;
        else if (is_rate)
            rates.insert(found.value);
        else if (found.value >= lowest_sure_centre_hz || labels_centre(found.label))
            centres.insert(found.value);
        else
            low_values.insert(found.value);
    }
    if (hints.doubtful_rate.empty())
        hints.tuning.rate_hz = only_value(rates);
    if (hints.doubtful_centre.empty() || !centres.empty())
        hints.tuning.centre_hz = only_value(centres.empty() ? low_values : centres);
    return hints;
}

} // namespace gr::hamnet70::io
