// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/recording_name.h"

#include "common/text.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <ctime>
#include <set>

namespace gr::hamnet70::io {
namespace {

using Words = std::vector<std::string>;

Words split_words(const std::string& name)
{
    Words words(1);
    for (const char c : to_lower(name)) {
        if (std::isalnum(static_cast<uint8_t>(c)) != 0 || c == '.')
            words.back() += c;
        else if (!words.back().empty())
            words.emplace_back();
    }
    return words;
}

/// The value of a word such as "2.4msps", if it ends in the unit.
std::optional<double> value_in(std::string_view unit, const std::string& word)
{
    if (word.empty() || std::isdigit(static_cast<uint8_t>(word[0])) == 0 || !word.ends_with(unit))
        return std::nullopt;
    return parse_quantity(word);
}

/// Two words that disagree say nothing.
std::optional<double> only_value_in(std::string_view unit, const Words& words)
{
    std::set<double> values;
    for (const std::string& word : words)
        if (const auto value = value_in(unit, word))
            values.insert(*value);
    return values.size() == 1 ? std::optional(*values.begin()) : std::nullopt;
}

/// gqrx_YYYYMMDD_HHMMSS_CENTRE_RATE_fc, with anything before and after.
std::optional<NameFacts> parse_gqrx(const Words& words)
{
    const auto gqrx = std::find(words.begin(), words.end(), "gqrx");
    if (words.end() - gqrx < 6 || gqrx[5] != "fc")
        return std::nullopt;
    return NameFacts{ SampleFormat(),
                      { value_in("", gqrx[4]), value_in("", gqrx[3]) },
                      parse_utc(gqrx[1] + " " + gqrx[2], "%Y%m%d %H%M%S") };
}

/// g001_433.92M_250k: the centre, then the rate.
std::optional<Tuning> parse_rtl_433(const Words& words)
{
    if (words.size() != 3 || !words[0].starts_with('g') || !value_in("", words[0].substr(1)))
        return std::nullopt;
    const Tuning tuning{ value_in("k", words[2]), value_in("m", words[1]) };
    return tuning.rate_hz && tuning.centre_hz ? std::optional(tuning) : std::nullopt;
}

} // namespace

NameFacts parse_recording_name(const std::string& path)
{
    const Words words = split_words(file_name_of(stem_of(path)));
    const Tuning by_units{ only_value_in("sps", words), only_value_in("hz", words) };
    NameFacts facts =
        parse_gqrx(words).value_or(NameFacts{ .tuning = parse_rtl_433(words).value_or(by_units) });
    if (const auto format = parse_sample_format(extension_of(path)))
        facts.format = format;
    return facts;
}

std::optional<double> parse_utc(const std::string& text, const char* pattern)
{
    std::tm parts{};
    const char* rest = ::strptime(text.c_str(), pattern, &parts);
    if (rest == nullptr)
        return std::nullopt;
    double fraction = 0;
    if (*rest == '.')
        std::from_chars(rest, text.data() + text.size(), fraction, std::chars_format::fixed);
    return static_cast<double>(::timegm(&parts)) + fraction;
}

std::string folder_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

std::string file_name_of(const std::string& path) { return path.substr(path.rfind('/') + 1); }

std::string stem_of(const std::string& path)
{
    const std::string name = file_name_of(path);
    return folder_of(path) + name.substr(0, name.rfind('.'));
}

std::string extension_of(const std::string& path)
{
    return to_lower(path.substr(std::min(stem_of(path).size() + 1, path.size())));
}

} // namespace gr::hamnet70::io
