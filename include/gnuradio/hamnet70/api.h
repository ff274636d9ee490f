// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_hamnet70_EXPORTS
#define HAMNET70_API __GR_ATTR_EXPORT
#else
#define HAMNET70_API __GR_ATTR_IMPORT
#endif
