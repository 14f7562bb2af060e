// The elementary functions that every program calls in place of the C library's. glibc picks its
// versions by CPU, and they differ in the last bit. SLEEF's "cinz" versions give the same bits on
// any CPU. CMakeLists.txt has the linker send each call of sin to __wrap_sin, and so on.
#include <sleef.h>

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): the linker's names.
extern "C" {

double __wrap_sin(double x) { return Sleef_cinz_sind1_u10purec(x); }
double __wrap_cos(double x) { return Sleef_cinz_cosd1_u10purec(x); }
double __wrap_tan(double x) { return Sleef_cinz_tand1_u10purec(x); }
double __wrap_asin(double x) { return Sleef_cinz_asind1_u10purec(x); }
double __wrap_acos(double x) { return Sleef_cinz_acosd1_u10purec(x); }
double __wrap_atan(double x) { return Sleef_cinz_atand1_u10purec(x); }
double __wrap_atan2(double y, double x) { return Sleef_cinz_atan2d1_u10purec(y, x); }
double __wrap_sinh(double x) { return Sleef_cinz_sinhd1_u10purec(x); }
double __wrap_cosh(double x) { return Sleef_cinz_coshd1_u10purec(x); }
double __wrap_tanh(double x) { return Sleef_cinz_tanhd1_u10purec(x); }
double __wrap_asinh(double x) { return Sleef_cinz_asinhd1_u10purec(x); }
double __wrap_acosh(double x) { return Sleef_cinz_acoshd1_u10purec(x); }
double __wrap_atanh(double x) { return Sleef_cinz_atanhd1_u10purec(x); }
double __wrap_exp(double x) { return Sleef_cinz_expd1_u10purec(x); }
double __wrap_exp2(double x) { return Sleef_cinz_exp2d1_u10purec(x); }
double __wrap_expm1(double x) { return Sleef_cinz_expm1d1_u10purec(x); }
double __wrap_log(double x) { return Sleef_cinz_logd1_u10purec(x); }
double __wrap_log2(double x) { return Sleef_cinz_log2d1_u10purec(x); }
double __wrap_log10(double x) { return Sleef_cinz_log10d1_u10purec(x); }
double __wrap_log1p(double x) { return Sleef_cinz_log1pd1_u10purec(x); }
double __wrap_pow(double x, double y) { return Sleef_cinz_powd1_u10purec(x, y); }
double __wrap_erf(double x) { return Sleef_cinz_erfd1_u10purec(x); }
double __wrap_erfc(double x) { return Sleef_cinz_erfcd1_u15purec(x); }
double __wrap_lgamma(double x) { return Sleef_cinz_lgammad1_u10purec(x); }
double __wrap_tgamma(double x) { return Sleef_cinz_tgammad1_u10purec(x); }

// The compiler joins a sine and a cosine into this, so it must give exactly their values.
void __wrap_sincos(double x, double* sine, double* cosine) {
  *sine = __wrap_sin(x);
  *cosine = __wrap_cos(x);
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
