// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

/// What the public headers say of "block", "block.method" or "block:field". Empty if nothing.
const char* docstring(const std::string& key);

/// A keyword of a constructor, and the field of the block's config that it sets.
template <typename Access>
struct Field {
    const char* keyword;
    const char* path;
    Access in;
};

/// Clang 14 does not deduce it for an aggregate.
template <typename Access>
Field(const char*, const char*, Access) -> Field<Access>;

// NOLINTBEGIN(bugprone-macro-parentheses): a path of members takes none
#define FIELD_AS(keyword, path)                                                                    \
    (Field{ #keyword, #path, [](auto& config) -> auto& { return config.path;                       \
    }                                                                                              \
    })
#define FIELD(name) FIELD_AS(name, name)
#define FIELD_OF(part, name) FIELD_AS(name, part.name)
// NOLINTEND(bugprone-macro-parentheses)

/// A block's Python class, with counters() if it has them, and with the header's comments.
template <typename Block, typename... Bases>
class Binding
{
public:
    Binding(pybind11::module& module, const char* name)
        : d_name(name), d_class(module, name, docstring(name))
    {
        if constexpr (requires { &Block::counters; })
            def("counters", &Block::counters);
    }

    template <typename Function, typename... Keywords>
    Binding& def(const char* method, Function function, const Keywords&... keywords)
    {
        d_class.def(method, function, keywords..., docstring(d_name + "." + method));
        return *this;
    }

    /// For a make() that takes a few values.
    template <typename Function, typename... Keywords>
    Binding& init(Function make, const Keywords&... keywords)
    {
        d_class.def(pybind11::init(make), keywords...);
        return *this;
    }

    /// For a make() that takes a Config, which gives the types and defaults. Only the fields of
    /// the first tuple can be given by their place too; its order must therefore never change.
    /// A Config whose fields depend on each other has a settle().
    template <typename Config, typename... Placed, typename... Named>
    Binding& init_from(std::tuple<Placed...> placed, std::tuple<Named...> named = {})
    {
        const auto make = [=](Value<Config, Placed>... first, Value<Config, Named>... rest) {
            Config config;
            ((std::get<Placed>(placed).in(config) = std::move(first)), ...);
            ((std::get<Named>(named).in(config) = std::move(rest)), ...);
            if constexpr (requires { config.settle(); })
                config.settle();
            return Block::make(config);
        };
        Config defaults;
        std::string text = docstring(d_name) + std::string("\n\nParameters:");
        const auto describe = [&](const auto& field) {
            if (const std::string said = docstring(d_name + ":" + field.path); !said.empty())
                text += std::string("\n- ") + field.keyword + ": " + said;
        };
        (describe(std::get<Placed>(placed)), ...);
        (describe(std::get<Named>(named)), ...);
        d_class.doc() = text;
        const auto keyword = [&](const auto& field) {
            return pybind11::arg(field.keyword) = field.in(defaults);
        };
        return init(make, keyword(std::get<Placed>(placed))..., pybind11::kw_only(),
                    keyword(std::get<Named>(named))...);
    }

private:
    template <typename Config, typename Each>
    using Value = std::decay_t<decltype(std::declval<Each>().in(std::declval<Config&>()))>;

    const std::string d_name;
    pybind11::class_<Block, Bases..., std::shared_ptr<Block>> d_class;
};

template <typename Block>
using BlockBinding = Binding<Block, gr::block, gr::basic_block>;
