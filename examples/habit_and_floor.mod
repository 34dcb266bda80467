// A New Keynesian model with habit, news about productivity and a floor on the policy rate.
//
//   macrorisk irf examples/habit_and_floor.mod --shock e_news
//   macrorisk irf examples/habit_and_floor.mod --shock e_demand --size -4 --solver occbin --define zlb=true --alone

@#ifndef zlb
  @#define zlb = false
@#endif
@#ifndef notice
  @#define notice = 4   // Quarters from the news until productivity moves.
@#endif

var
  c     $c$       (long_name='Consumption')
  y     $y$       (long_name='Output')
  w     $w$       (long_name='Real wage')
  lam   $\lambda$ (long_name='Marginal utility')
  pie   $\pi$     (long_name='Gross inflation')
  r     $r$       (long_name='Gross policy rate')
  rn    $r^n$     (long_name='Gross notional rate')
  a     $a$       (long_name='Log productivity')
  d     $d$       (long_name='Log demand shifter')
  growth inflation rate;

varexo e_news e_demand e_policy;

parameters beta habit eta theta phi pibar rho_r phi_pi phi_y rho_a rho_d chi;

real_rate = 2;   % Percent a year: a MATLAB variable, which only this calibration uses.
beta = 1/(1 + real_rate/400);
habit = 0.5;  eta = 1/3;  theta = 6;  phi = 100;  pibar = 1.005;
rho_r = 0.7;  phi_pi = 2;  phi_y = 0.125;  rho_a = 0.9;  rho_d = 0.8;

model;
  # discount_factor = beta*lam(+1)/lam;
  # excess = pie/pibar - 1;

  [name='marginal utility']
  lam = exp(d)/(c - habit*c(-1));
  [name='labor supply']
  w*lam = exp(d)*chi*(y/exp(a))^eta;
  [name='Euler equation']
  1 = discount_factor*r/pie(+1);
  [name='Phillips curve']
  phi*excess*pie/pibar = 1 - theta + theta*w/exp(a)
    + phi*discount_factor*(pie(+1)/pibar - 1)*pie(+1)/pibar*y(+1)/y;
  [name='resources']
  c = y*(1 - phi/2*excess^2);
  [name='Taylor rule']
  rn = rn(-1)^rho_r*(steady_state(r)*(pie/pibar)^phi_pi*(y/steady_state(y))^phi_y)^(1 - rho_r)*exp(e_policy);
  [name='policy rate']
@#if zlb
  r = max(1, rn);
@#else
  r = rn;
@#endif
  a = rho_a*a(-1) + e_news(-@{notice});
  d = rho_d*d(-1) + e_demand;

  growth = 100*log(y/y(-1));
  inflation = 400*log(pie);
  rate = 400*log(r);
end;

steady_state_model;
  y = 1;  c = y;  a = 0;  d = 0;
  lam = 1/((1 - habit)*c);
  w = (theta - 1)/theta;
  chi = w*lam;   // So that output is one, whatever the other parameters.
  pie = pibar;  r = pie/beta;  rn = r;
  growth = 0;  inflation = 400*log(pie);  rate = 400*log(r);
end;

shocks;
  var e_news; stderr 0.005;
  var e_demand; stderr 0.02;
  var e_policy; stderr 0.002;
end;

varobs growth inflation rate;

estimated_params;
  habit, beta_pdf, 0.5, 0.15;
  phi_pi, 2, 1, 5, normal_pdf, 2, 0.25;
  rho_d, beta_pdf, 0.7, 0.1;
  stderr e_demand, inv_gamma_pdf, 0.02, inf;
end;

stoch_simul(order=1, irf=20) y inflation rate;
