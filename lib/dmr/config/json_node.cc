// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/json_node.h"

#include "common/text.h"

#include <algorithm>
#include <cmath>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::dmr {
namespace {

using Json = nlohmann::json;

/// The library's own message ends with the text that it last read.
std::string without_quotation(const Json::exception& error)
{
    std::string message = error.what();
    message = message.substr(message.find("] ") + 2);
    return message.substr(0, std::min(message.find("; last read"), message.find(" parsing '")));
}

/// Where the string or comment that begins here ends. Nothing else is longer than one character.
size_t end_of_token(std::string_view text, size_t at)
{
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("//") || rest.starts_with('#'))
        return std::min(text.find('\n', at), text.size());
    if (const size_t close = rest.starts_with("/*") ? rest.find("*/", 2) : std::string_view::npos;
        close != std::string_view::npos)
        return at + close + 2;
    if (!rest.starts_with('"'))
        return at + 1;
    for (at++; at < text.size() && text[at] != '"'; at++)
        at += text[at] == '\\' ? 1 : 0;
    return std::min(at + 1, text.size());
}

/// With blanks for comments and trailing commas, so that lines and columns stay as they were.
std::string strict_json(std::string_view typed)
{
    std::string text(typed);
    char* comma = nullptr; // if it is the last thing seen
    for (size_t at = 0, end = 0; at < text.size(); at = end) {
        end = end_of_token(typed, at);
        const char first = typed[at];
        if (first == '#' || (first == '/' && end > at + 1)) {
            std::replace_if(
                &text[at], &text[end], [](char each) { return each != '\n'; }, ' ');
        } else if (!trim(typed.substr(at, 1)).empty()) {
            if (comma != nullptr && (first == '}' || first == ']'))
                *comma = ' ';
            comma = first == ',' ? &text[at] : nullptr;
        }
    }
    return text;
}

} // namespace

JsonNode JsonNode::parse(std::string_view text)
{
    try {
        return { std::make_shared<const Json>(Json::parse(strict_json(text))), "" };
    } catch (const Json::exception& error) {
        throw std::runtime_error(without_quotation(error));
    }
}

JsonNode::operator bool() const { return d_value && !d_value->is_null(); }

void JsonNode::fail(const std::string& problem) const
{
    throw std::runtime_error((d_path.empty() ? "the file" : d_path) + " " + problem);
}

void JsonNode::expect(bool condition, const std::string& what) const
{
    if (!condition)
        fail(*this ? "must be " + what : "is missing; it must be " + what);
}

JsonNode JsonNode::operator[](const std::string& key) const
{
    expect(!*this || d_value->is_object(), "an object in { }");
    const Json* member = *this && d_value->contains(key) ? &(*d_value)[key] : nullptr;
    return { { d_value, member }, (d_path.empty() ? "" : d_path + ".") + printable(key) };
}

std::vector<JsonNode> JsonNode::items() const
{
    expect(!*this || d_value->is_array(), "a list in [ ]");
    std::vector<JsonNode> nodes;
    for (size_t i = 0; *this && i < d_value->size(); i++)
        nodes.push_back({ { d_value, &(*d_value)[i] }, fmt::format("{}[{}]", d_path, i) });
    return nodes;
}

std::vector<std::string> JsonNode::keys() const
{
    std::vector<std::string> all;
    if (!*this)
        return all;
    expect(d_value->is_object(), "an object in { }");
    for (const auto& [key, value] : d_value->items())
        if (!key.starts_with('_'))
            all.push_back(key);
    return all;
}

std::vector<JsonNode> JsonNode::others(std::initializer_list<std::string_view> known) const
{
    std::vector<JsonNode> nodes;
    for (const std::string& key : keys())
        if (std::find(known.begin(), known.end(), key) == known.end())
            nodes.push_back((*this)[key]);
    return nodes;
}

void JsonNode::warn_of_others(std::initializer_list<std::string_view> known,
                              std::vector<std::string>& warnings) const
{
    for (const JsonNode& other : others(known))
        warnings.push_back(other.path() + " is not a key that this server uses, and is ignored");
}

bool JsonNode::is_text() const { return *this && d_value->is_string(); }

std::string JsonNode::text() const
{
    expect(is_text(), "text in quotes");
    return d_value->get<std::string>();
}

uint32_t JsonNode::integer(uint32_t low, uint32_t high) const
{
    const double value = *this && d_value->is_number() ? d_value->get<double>() : -1;
    expect(value >= low && value <= high && value == std::floor(value),
           fmt::format("a whole number from {} to {}, without quotes", low, high));
    return static_cast<uint32_t>(value);
}

double JsonNode::number_or(double fallback, double low, double high) const
{
    if (!*this)
        return fallback;
    const double value = d_value->is_number() ? d_value->get<double>() : low - 1;
    expect(value >= low && value <= high,
           fmt::format("a number from {} to {}, without quotes", low, high));
    return value;
}

bool JsonNode::flag_or(bool fallback) const
{
    expect(!*this || d_value->is_boolean(), "true or false, without quotes");
    return *this ? d_value->get<bool>() : fallback;
}

} // namespace gr::hamnet70::dmr
