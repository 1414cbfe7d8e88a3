AC_PREREQ([2.69])
AC_INIT([dmm], [1.0.0])
AC_CONFIG_SRCDIR([libdmm/include/dmm.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([m4])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects no-dist-gzip dist-xz tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
: ${AR_FLAGS=cr}
AM_PROG_AR
AC_SUBST([ARFLAGS], [cr])
AC_SYS_LARGEFILE
LT_INIT
PKG_INSTALLDIR
# The system's Python comes first, since the optional peers (numpy, nibabel) are packaged for it.
AC_ARG_VAR([PYTHON], [the Python 3 that runs the command tests and benchmarks])
AC_PATH_PROG([PYTHON], [python3], [python3], [/usr/bin$PATH_SEPARATOR$PATH])

PKG_CHECK_MODULES([CORE], [libzstd libxxhash])
PKG_CHECK_MODULES([FORMATS], [libpng zlib libjpeg expat jansson])
AC_CHECK_LIB([bz2], [BZ2_bzDecompress], [FORMATS_LIBS="$FORMATS_LIBS -lbz2"],
             [AC_MSG_ERROR([libbz2 is missing (Debian: libbz2-dev)])])
PKG_CHECK_MODULES([CHECK], [check], [], [AC_MSG_WARN([make check needs the check library])])

AC_ARG_ENABLE([simd], [AS_HELP_STRING([--disable-simd], [build only the portable kernels])])
AS_IF([test "$enable_simd" = no], [AC_DEFINE([DMM_NO_SIMD], [1], [Portable kernels only.])])

# Loading eight shared libraries takes longer than converting a typical model.
AC_ARG_ENABLE([static-tools],
              [AS_HELP_STRING([--disable-static-tools], [link the commands to shared libraries])])
AS_CASE(["$enable_static $CFLAGS"], [no*|*-fsanitize*], [enable_static_tools=no])
AS_IF([test "$enable_static_tools" != no], [
  AC_MSG_CHECKING([whether the commands can be linked statically])
  saved_LIBS=$LIBS
  LIBS="-static $FORMATS_LIBS $CORE_LIBS -lm -pthread $LIBS"
  AC_LINK_IFELSE([AC_LANG_PROGRAM()], [enable_static_tools=yes], [enable_static_tools=no])
  LIBS=$saved_LIBS
  AC_MSG_RESULT([$enable_static_tools])
])
AM_CONDITIONAL([STATIC_TOOLS], [test "$enable_static_tools" = yes])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AM_CONDITIONAL([WERROR], [test "$enable_werror" = yes])

AC_CONFIG_FILES([Makefile libdmm/libdmm.pc formats/libdmm-formats.pc])
AC_OUTPUT
