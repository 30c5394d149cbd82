; The short way from the dock to the store leads through the kitchen.
(define (problem delivery)
  (:domain warehouse)
  (:objects dock kitchen hall yard store - room
            pallet crate flour - load)
  (:init (kitchen kitchen)
         (adjoins dock kitchen) (adjoins kitchen store)
         (adjoins dock yard) (adjoins hall yard) (adjoins store hall)
         (lab-crate crate) (holds pallet crate)
         (in pallet dock) (in flour dock))
  (:goal (and (in pallet store) (in flour store))))
