(** Words as numbers, where nothing overflows. *)
From Smallunsat Require Export Words.

Definition nat_of (a : word) : nat := Z.to_nat (to_Z a).

Lemma sum_map {X Y} (f : X -> Y) w xs : sum w (map f xs) = sum (fun y => w (f y)) xs.
Proof. induction xs; simpl; auto. Qed.

(** Each term makes up for what the bounds of the others lack. *)
Lemma sum_slack {X} (w bound : X -> nat) y xs : (forall z, In z xs -> w z <= bound z) -> In y xs ->
  sum w xs + bound y <= sum bound xs + w y.
Proof.
  intros H (A & B & ->)%in_split. rewrite !sum_app. simpl.
  assert (sum w A <= sum bound A /\ sum w B <= sum bound B) by (split; apply sum_le; auto with datatypes). lia.
Qed.

Local Open Scope Z_scope.

Lemma nat_of_value a : Z.of_nat (nat_of a) = to_Z a.
Proof. apply Z2Nat.id, to_Z_bounded. Qed.

Lemma no_overflow z : 0 <= z < 2 ^ 63 -> z mod wB = z.
Proof. apply Z.mod_small. Qed.

Lemma overflow_le z : 0 <= z -> z mod wB <= z.
Proof. intro. now apply Z.mod_le. Qed.

Lemma sub_exact a b : to_Z b <= to_Z a -> to_Z (a - b) = to_Z a - to_Z b.
Proof. intro. rewrite sub_spec. apply Z.mod_small. pose proof (to_Z_bounded a). pose proof (to_Z_bounded b). lia. Qed.

Lemma sum_bounded {X} (w : X -> nat) most xs : (forall y, In y xs -> Z.of_nat (w y) <= most) ->
  Z.of_nat (sum w xs) <= Z.of_nat (length xs) * most.
Proof.
  induction xs as [|y xs IH]; intro H; [easy|]. cbn [sum length].
  pose proof (H y (or_introl eq_refl)). specialize (IH (fun z I => H z (or_intror I))). lia.
Qed.

Lemma fold_sum {X} (step : word -> X -> word) (w : X -> nat) xs :
  (forall a y, In y xs -> to_Z (step a y) = (to_Z a + Z.of_nat (w y)) mod wB) ->
  forall a, to_Z (fold_left step xs a) = (to_Z a + Z.of_nat (sum w xs)) mod wB.
Proof.
  induction xs as [|y xs IH]; intros H a; cbn [fold_left sum].
  - now rewrite Z.add_0_r, Z.mod_small by apply to_Z_bounded.
  - now rewrite IH, H, Zplus_mod_idemp_l, Nat2Z.inj_add, Z.add_assoc by auto with datatypes.
Qed.

Lemma fold_add {X} (f : X -> word) xs a :
  to_Z (fold_left (fun a y => a + f y)%uint63 xs a) = (to_Z a + Z.of_nat (sum (fun y => nat_of (f y)) xs)) mod wB.
Proof. apply fold_sum. intros. now rewrite add_spec, nat_of_value. Qed.
