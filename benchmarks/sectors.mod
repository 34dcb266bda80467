// A linear New Keynesian model of any size: six equations for each sector, and four for the economy.
@#ifndef sectors
  @#define sectors = 6
@#endif
@#define each = 1:sectors

var y pie r m;
varexo e_m;
parameters beta habit indexation slope phi rho;
@#for j in each
  var y@{j} pie@{j} p@{j} cost@{j} a@{j} growth@{j};
  varexo e@{j};
@#endfor
beta = 0.99; habit = 0.6; indexation = 0.3; slope = 0.05; phi = 1.8; rho = 0.95;

model(linear);
@#for j in each
  a@{j} = rho^(1 + @{j/sectors})*a@{j}(-1) + e@{j};
  (1 + habit)*y@{j} = habit*y@{j}(-1) + y@{j}(+1) - (1 - habit)*(r - pie(+1)) - 0.1*(y@{j} - y + p@{j});
  cost@{j} = y + 0.5*y@{j} - 1.5*a@{j} - p@{j};
  (1 + beta*indexation)*pie@{j} = indexation*pie@{j}(-1) + beta*pie@{j}(+1) + slope*@{0.5 + j/sectors}*cost@{j};
  p@{j} = 0.99*p@{j}(-1) + pie@{j} - pie;
  growth@{j} = y@{j} - y@{j}(-1);
@#endfor
@#for x in ["y", "pie"]
  @{sectors}*@{x} = 0
  @#for j in each
    + @{x}@{j}
  @#endfor
  ;
@#endfor
  r = 0.7*r(-1) + 0.3*(phi*pie + 0.1*y) + m;
  m = 0.3*m(-1) + e_m;
end;

steady_state_model; y = 0; end;

shocks;
  var e_m; stderr 0.2;
@#for j in each
  var e@{j}; stderr 1;
@#endfor
end;
